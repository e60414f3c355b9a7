import { useState } from "react";

export function Loading({ what }: { what: string }) {
  return <div className="loading" role="status" aria-label={`Loading ${what}`} />;
}

export function Failure({ what, error, retry }: { what: string; error: { message: string }; retry: () => Promise<unknown> }) {
  return (
    <div className="failure" role="alert">
      <p>
        <strong>We could not load {what}.</strong> {error.message}
      </p>
      {/* A second failure comes back through the query's own error. */}
      <button onClick={() => retry().catch(() => {})}>Try again</button>
    </div>
  );
}

/** A button that loads a list's next page. The cache, in apollo.ts, adds it to the rows that are shown. */
export function More({ label, what, loading, load }: { label: string; what: string; loading: boolean; load: () => Promise<unknown> }) {
  const [error, setError] = useState<Error>();
  async function loadPage() {
    setError(undefined);
    await load().catch(setError);
  }
  if (error) return <Failure what={what} error={error} retry={loadPage} />;
  return <button className="more" disabled={loading} onClick={loadPage}>{loading ? "Loading…" : label}</button>;
}
