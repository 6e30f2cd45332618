/** The command line itself is wrong, so the message ends by pointing to the help. */
export class UsageError extends Error {}
