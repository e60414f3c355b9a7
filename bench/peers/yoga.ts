// The hand-written peer: GraphQL Yoga with DataLoader. It serves the part of the
// gateway's schema that the workloads use, so both are sent the same queries.
import DataLoader from 'dataloader'
import { createSchema } from 'graphql-yoga'
import { serve } from './serve.js'
import { byKey, list, maxPageSize, type Page, type Row } from './zuora.js'

const connections = ['Account', 'Invoice', 'Order', 'OrderAction', 'OrderLineItem', 'RatePlan', 'RatePlanCharge', 'Usage']

const typeDefs = /* GraphQL */ `
  scalar DateTime
  scalar _Any
  union _Entity = Account
  enum SortField { START_DATE_TIME }
  enum SortDirection { ASC DESC }
  input Sort { field: SortField!, direction: SortDirection = ASC }
  input DateTimeFilter { lt: DateTime! }
  input Filter { updatedDate: DateTimeFilter! }
  type PageInfo { hasNextPage: Boolean!, endCursor: String }
  ${connections.map((type) => `type ${type}Connection { nodes: [${type}!]!, pageInfo: PageInfo! }`).join('\n')}

  type Query {
    account(id: ID, number: String): Account
    accounts(first: Int = 10, after: String, filter: Filter): AccountConnection
    orders(first: Int = 10, after: String, filter: Filter): OrderConnection
    usages(first: Int = 10, after: String, filter: Filter): UsageConnection
    _entities(representations: [_Any!]!): [_Entity]!
  }
  type Account {
    id: ID!, accountNumber: String, name: String, currency: String, balance: Float, billTo: Contact
    invoices(first: Int = 10): InvoiceConnection
    orders(first: Int = 10): OrderConnection
    usages(first: Int = 10, sort: Sort): UsageConnection
  }
  type Contact { firstName: String, lastName: String, workEmail: String }
  type Invoice { invoiceNumber: String, invoiceDate: String, amount: Float, balance: Float, status: String }
  type Order {
    id: ID!, orderNumber: String, orderDate: String, status: String, createdDate: DateTime, account: Account
    orderLineItems(first: Int = 10): OrderLineItemConnection
    orderActions(first: Int = 10): OrderActionConnection
  }
  type OrderLineItem { itemName: String, quantity: Float, amount: Float }
  type OrderAction { type: String, subscription: ZuoraSubscription }
  type ZuoraSubscription { name: String, status: String, ratePlans(first: Int = 10): RatePlanConnection }
  type RatePlan { name: String, ratePlanCharges(first: Int = 10): RatePlanChargeConnection }
  type RatePlanCharge { name: String, chargeType: String, mrr: Float }
  type Usage {
    id: ID!, startDateTime: DateTime, quantity: Float, uom: String, account: Account, subscription: ZuoraSubscription
  }
`

type Path = 'accounts' | 'contacts' | 'subscriptions'
type Context = { loaders: Partial<Record<Path, DataLoader<string, Row | null>>> }
type ListArguments = {
  first: number
  after?: string
  filter?: { updatedDate: { lt: string } }
  sort?: { field: string; direction: string }
}

function load({ loaders }: Context, path: Path, id: string): Promise<Row | null> {
  loaders[path] ??= new DataLoader(
    async (ids) => {
      const page = await list(path, { pageSize: ids.length, filter: `id.IN:[${ids.join(',')}]` })
      const rows = new Map(page.data.map((row) => [row.id, row]))
      return ids.map((id) => rows.get(id) ?? null)
    },
    { maxBatchSize: maxPageSize },
  )
  return loaders[path].load(id)
}

const connection = (page: Page) => ({
  nodes: page.data,
  pageInfo: { hasNextPage: Boolean(page.nextPage), endCursor: page.nextPage },
})

const root = (path: string) => (_: unknown, { first, after, filter }: ListArguments) =>
  list(path, { pageSize: first, cursor: after, filter: filter && `updateddate.LT:${filter.updatedDate.lt}` }).then(connection)

const toOne = (path: Path, key: string) => (row: Row, _: unknown, context: Context) =>
  row[key] ? load(context, path, row[key] as string) : null

// Zuora cannot give the first few rows of each of several parents, so a list is a call for each parent.
const toMany = (path: string, key: string) => (row: Row, { first, sort }: ListArguments) =>
  list(path, {
    pageSize: first,
    filter: `${key}.EQ:${row.id}`,
    sort: sort && `${sort.field}.${sort.direction}`,
  }).then(connection)

const resolvers = {
  SortField: { START_DATE_TIME: 'startdatetime' },
  _Entity: { __resolveType: () => 'Account' },
  Query: {
    account: (_: unknown, { id, number }: { id?: string; number?: string }, context: Context) =>
      id ? load(context, 'accounts', id) : number ? byKey('accounts', number) : null,
    accounts: root('accounts'),
    orders: root('orders'),
    usages: root('usages'),
    _entities: (_: unknown, { representations }: { representations: Row[] }, context: Context) =>
      representations.map(({ id }) => load(context, 'accounts', id)),
  },
  Account: {
    billTo: toOne('contacts', 'billToId'),
    invoices: toMany('invoices', 'accountid'),
    orders: toMany('orders', 'accountid'),
    usages: toMany('usages', 'accountid'),
  },
  Order: {
    account: toOne('accounts', 'accountId'),
    orderLineItems: toMany('order-line-items', 'orderid'),
    orderActions: toMany('order-actions', 'orderid'),
  },
  OrderAction: { subscription: toOne('subscriptions', 'subscriptionId') },
  ZuoraSubscription: { ratePlans: toMany('rate-plans', 'subscriptionid') },
  RatePlan: { ratePlanCharges: toMany('rate-plan-charges', 'rateplanid') },
  RatePlanCharge: { mrr: (row: Row) => row.mRR },
  Usage: {
    uom: (row: Row) => row.uOM,
    account: toOne('accounts', 'accountId'),
    subscription: toOne('subscriptions', 'subscriptionId'),
  },
}

serve(createSchema<Context>({ typeDefs, resolvers }), (): Context => ({ loaders: {} }))
