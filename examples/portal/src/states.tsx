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
