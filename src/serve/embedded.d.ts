/** Swagger UI's files, compressed and in base64. The build writes this module from swagger-ui-dist. */
export const embedded: Record<string, { hash: string; brotli: string }>;
