/** For `catch`: gives undefined for an error of this kind, and throws any other on. */
export function ignoring(Kind: abstract new (...args: never[]) => Error): (error: unknown) => undefined {
  return (error) => {
    if (!(error instanceof Kind)) throw error;
  };
}
