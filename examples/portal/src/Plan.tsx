import { useQuery } from "@apollo/client/react";
import { day } from "./format";
import { graphql } from "./gql";
import type { PlanSubscriptionFragment } from "./gql/graphql";
import { billed, prices } from "./price";
import { Failure, Loading } from "./states";

graphql(`
  fragment PlanSubscription on ZuoraSubscription {
    id name status inService autoRenew subscriptionStartDate subscriptionEndDate
    currentCharges(first: 30, sort: { field: MRR, direction: DESC }) {
      nodes {
        id name chargeType chargeModel quantity uom periodPrice billingPeriod specificBillingPeriod listPriceBase specificListPriceBase
        ratePlan { id name }
        ratePlanChargeTiers(first: 20, sort: { field: TIER }) {
          nodes { id currency price priceFormat startingUnit endingUnit includedUnits overagePrice discountAmount discountPercentage }
          pageInfo { hasNextPage }
        }
      }
      pageInfo { hasNextPage }
    }
  }
`);

// Without versions: LATEST, a subscription would come once for each change to it.
const query = graphql(`
  query Plan($accountId: ID!) {
    account(id: $accountId) {
      id
      subscriptions(first: 20, versions: LATEST, sort: { field: NAME, direction: ASC }) {
        nodes { ...PlanSubscription }
        pageInfo { hasNextPage }
      }
    }
  }
`);

export function Plan({ accountId }: { accountId: string }) {
  const { data, error, refetch } = useQuery(query, { variables: { accountId } });
  const subscriptions = data?.account?.subscriptions;
  // The status does not tell: a cancelled subscription runs until its end date.
  const current = subscriptions?.nodes.filter((subscription) => subscription.inService) ?? [];
  const others = subscriptions?.nodes.filter((subscription) => !subscription.inService) ?? [];

  return (
    <section className="card" aria-labelledby="plan">
      <h2 id="plan">Current plan</h2>
      {error ? (
        <Failure what="your plan" error={error} retry={refetch} />
      ) : !data ? (
        <Loading what="your plan" />
      ) : (
        <>
          {current.map((subscription) => <Subscription key={subscription.id} subscription={subscription} />)}
          {subscriptions?.pageInfo.hasNextPage ? (
            <p className="notice">You have more subscriptions than this page shows.</p>
          ) : (
            <p className="note">{current.length ? "Tax may come on top of these prices." : "No subscription is in service today."}</p>
          )}
          {others.map(({ id, name, subscriptionStartDate, subscriptionEndDate }) => (
            <p className="note" key={id}>
              {name} is not in service today{subscriptionStartDate && `: from ${day(subscriptionStartDate)}`}
              {subscriptionEndDate && ` until ${day(subscriptionEndDate)}`}.
            </p>
          ))}
        </>
      )}
    </section>
  );
}

function Subscription({ subscription }: { subscription: PlanSubscriptionFragment }) {
  const { name, currentCharges } = subscription;
  const charges = currentCharges?.nodes ?? [];
  const plans = new Set(charges.flatMap((charge) => charge.ratePlan?.name ?? []));
  return (
    <article aria-label={name ?? undefined}>
      <div className="heading">
        <h3>{[...plans].join(" + ") || "No charges today"}</h3>
        <small>{name} · {term(subscription)}</small>
      </div>
      <ul className="lines">
        {charges.map((charge) => (
          <li key={charge.id}>
            <span>{charge.name}</span>
            <span className="number">
              {prices(charge).map((price, index) => <div key={index}>{price}</div>)}
              <small>{billed(charge)}</small>
            </span>
          </li>
        ))}
      </ul>
      {currentCharges?.pageInfo.hasNextPage && <p className="notice">It has more charges than this page shows.</p>}
    </article>
  );
}

function term({ status, autoRenew, subscriptionEndDate: end }: PlanSubscriptionFragment) {
  if (status !== "Active") return end ? `${status}, ends ${day(end)}` : status;
  return end ? `${autoRenew ? "renews" : "ends"} ${day(end)}` : "no end date";
}
