import { ApolloLink, makeVar } from "@apollo/client";
import { useReactiveVar } from "@apollo/client/react";
import { useEffect, useState } from "react";
import { tap } from "rxjs";

interface Extensions {
  cache?: { ageSeconds: number };
  warnings?: { code: string }[];
}

/** When Zuora gave the page's oldest cached data, by this browser's clock. */
const readAt = makeVar(Infinity);
const isStale = makeVar(false);

/** Apollo's hooks do not pass on a reply's extensions, so a link reads them. */
export const noteAge = new ApolloLink((operation, forward) =>
  forward(operation).pipe(
    tap((reply) => {
      const { cache, warnings }: Extensions = reply.extensions ?? {};
      if (cache) readAt(Math.min(readAt(), Date.now() - cache.ageSeconds * 1000));
      if (warnings?.some(({ code }) => code === "STALE")) isStale(true);
    }),
  ),
);

/** Age shows nothing while every answer has come straight from Zuora. */
export function Age() {
  const [since, stale] = [useReactiveVar(readAt), useReactiveVar(isStale)];
  const [, tick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => tick(Date.now()), 10_000);
    return () => clearInterval(timer);
  }, []);
  return (
    <>
      {since < Infinity && <p>Updated {ago((Date.now() - since) / 1000)}</p>}
      {stale && <p className="stale" role="status">Our billing system is not answering, so these are saved figures. Recent payments and changes may be missing.</p>}
    </>
  );
}

function ago(seconds: number): string {
  const [unit, length] = seconds < 120 ? (["second", 1] as const) : seconds < 7200 ? (["minute", 60] as const) : (["hour", 3600] as const);
  return seconds < 1 ? "just now" : new Intl.RelativeTimeFormat("en-US").format(-Math.floor(seconds / length), unit);
}
