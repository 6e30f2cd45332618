// The build writes this module from @guanmingchiu/sqlparser-ts, so that a bundled server has the parser too.

/** Its WebAssembly, compressed and in base64. */
export const brotli: string;

/** A new instance each time. It gives the statements as JSON, and throws where the text does not parse. */
export function start(module: object): (dialect: string, text: string) => string;
