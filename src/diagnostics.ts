/** Something that routelens could not read or express. */
export interface Diagnostic {
  /** A stable, kebab-case name for the kind of problem. */
  code: string;
  /** The problem and its remedy. */
  message: string;
  /** The route that it concerns, such as `GET /users/{id}`. */
  route?: string;
}

export type Diagnose = (diagnostic: Diagnostic) => void;

export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | null | undefined)?.message;
  return typeof message === 'string' ? message : String(error);
}

export function log(line: string): void {
  console.error(`routelens: ${line}`);
}
