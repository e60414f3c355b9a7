// A charge's price in words. `periodPrice` is enough for one plain tier, but this page also shows discounts and tiers.
import { isZero, money, quantity } from "./format";
import type { PlanSubscriptionFragment } from "./gql/graphql";

type Charge = NonNullable<PlanSubscriptionFragment["currentCharges"]>["nodes"][number];
type Tier = NonNullable<Charge["ratePlanChargeTiers"]>["nodes"][number];

/** Zuora's routes spell these with spaces, hyphens or underscores. */
const plain = (value?: string | null) => value?.toLowerCase().replace(/[-_]/g, " ");

function billingPeriod({ billingPeriod, specificBillingPeriod }: Charge) {
  const period = plain(billingPeriod) ?? "billing period";
  const names: Record<string, string> = { annual: "year", "semi annual": "half-year" };
  return names[period] ?? period.replace("specific", String(specificBillingPeriod));
}

/** The span that the price shown is for. Where there is no `periodPrice`, as with tiers, that need not be the billing period. */
function pricePeriod(charge: Charge) {
  if (charge.periodPrice && !isZero(charge.periodPrice)) return billingPeriod(charge);
  const base = plain(charge.listPriceBase)?.replace(/^per /, "") ?? "billing period";
  return base === "billing period" ? billingPeriod(charge) : base.replace("specific", String(charge.specificListPriceBase));
}

export function billed(charge: Charge): string {
  const differs = charge.chargeType === "Recurring" && pricePeriod(charge) !== billingPeriod(charge);
  return differs ? `billed every ${billingPeriod(charge)}` : "";
}

export function prices(charge: Charge): string[] {
  const tiers = charge.ratePlanChargeTiers?.nodes ?? [];
  if (tiers.length === 0 || charge.ratePlanChargeTiers?.pageInfo.hasNextPage) return ["See your contract"];
  if (tiers.length === 1) return tiers.map((tier) => tierPrice(charge, tier, true));
  const model = [charge.chargeModel, charge.quantity && `${quantity(charge.quantity)} ${charge.uom ?? "units"}`].filter(Boolean).join(", ");
  const range = ({ startingUnit, endingUnit }: Tier) => `${quantity(startingUnit ?? "0")}${endingUnit ? `–${quantity(endingUnit)}` : " and up"}`;
  return [model, ...tiers.map((tier) => `${range(tier)}: ${tierPrice(charge, tier, false)}`)];
}

function tierPrice(charge: Charge, tier: Tier, alone: boolean): string {
  const price = charge.periodPrice ?? tier.price;
  const { currency, discountAmount, discountPercentage, includedUnits, overagePrice } = tier;
  if (discountPercentage && !isZero(discountPercentage)) return `${quantity(discountPercentage)}% off`;
  const when = charge.chargeType === "Recurring" ? ` / ${pricePeriod(charge)}` : charge.chargeType === "OneTime" ? " once" : "";
  if (discountAmount && !isZero(discountAmount)) return `${money(discountAmount, currency)} off${when}`;
  if (!price) return "See your contract";

  const unit = charge.uom ?? "unit";
  const perUnit = plain(tier.priceFormat ?? charge.chargeModel)?.startsWith("per unit");
  const count = perUnit && alone && charge.chargeType !== "Usage" && charge.quantity ? `${quantity(charge.quantity)} × ` : "";
  return [
    `${count}${money(price, currency)}${perUnit ? ` per ${unit}` : ""}${when}`,
    includedUnits && !isZero(includedUnits) && `${quantity(includedUnits)} included`,
    overagePrice && !isZero(overagePrice) && `then ${money(overagePrice, currency)} per ${unit}`,
  ].filter(Boolean).join(", ");
}
