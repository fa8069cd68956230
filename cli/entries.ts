// What the bundle exports. Each part is evaluated only when it is called.

/** Runs the command on the command line. Returns whether it did its work, as opposed to failing or printing help. */
export async function runCommandLine(): Promise<boolean> {
  return (await import("./program.ts")).runProgram();
}

/** Does a worker thread's share of a task's steps, until the thread is ended. */
export async function serve(task: string): Promise<void> {
  return (await import("./local/share.ts")).serve(task);
}
