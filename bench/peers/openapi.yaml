# The part of Zuora's Object Query that the workloads use.
openapi: 3.0.3
info: { title: Object Query, version: "2025-08-12" }
paths:
  /object-query/accounts/{key}:
    get:
      operationId: account
      parameters:
        - { name: key, in: path, required: true, schema: { type: string } }
        - $ref: "#/components/parameters/pageSize"
        - $ref: "#/components/parameters/fields"
        - $ref: "#/components/parameters/expand"
        - { name: "billto.fields[]", in: query, schema: { type: string } }
        - { name: "invoices.fields[]", in: query, schema: { type: string } }
      responses:
        "200": { description: OK, content: { application/json: { schema: { $ref: "#/components/schemas/Account" } } } }
  /object-query/accounts:
    get:
      operationId: accounts
      parameters:
        - $ref: "#/components/parameters/pageSize"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
      responses:
        "200": { description: OK, content: { application/json: { schema: { $ref: "#/components/schemas/AccountPage" } } } }
  /object-query/orders:
    get:
      operationId: orders
      parameters:
        - $ref: "#/components/parameters/pageSize"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
        - $ref: "#/components/parameters/expand"
        - { name: "account.fields[]", in: query, schema: { type: string } }
        - { name: "orderlineitems.fields[]", in: query, schema: { type: string } }
        - { name: "orderactions.fields[]", in: query, schema: { type: string } }
        - { name: "subscription.fields[]", in: query, schema: { type: string } }
        - { name: "rateplans.fields[]", in: query, schema: { type: string } }
        - { name: "rateplancharges.fields[]", in: query, schema: { type: string } }
      responses:
        "200": { description: OK, content: { application/json: { schema: { $ref: "#/components/schemas/OrderPage" } } } }
  /object-query/subscriptions:
    get:
      operationId: subscriptions
      parameters:
        - $ref: "#/components/parameters/pageSize"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/fields"
      responses:
        "200": { description: OK, content: { application/json: { schema: { $ref: "#/components/schemas/ZuoraSubscriptionPage" } } } }
  /object-query/usages:
    get:
      operationId: usages
      parameters:
        - $ref: "#/components/parameters/pageSize"
        - $ref: "#/components/parameters/filter"
        - $ref: "#/components/parameters/sort"
        - $ref: "#/components/parameters/fields"
        - $ref: "#/components/parameters/expand"
        - { name: "account.fields[]", in: query, schema: { type: string } }
      responses:
        "200": { description: OK, content: { application/json: { schema: { $ref: "#/components/schemas/UsagePage" } } } }
components:
  parameters:
    pageSize: { name: pageSize, in: query, schema: { type: integer } }
    cursor: { name: cursor, in: query, schema: { type: string } }
    filter: { name: "filter[]", in: query, schema: { type: string } }
    sort: { name: "sort[]", in: query, schema: { type: string } }
    fields: { name: "fields[]", in: query, schema: { type: string } }
    expand: { name: "expand[]", in: query, explode: true, schema: { type: array, items: { type: string } } }
  schemas:
    AccountPage:
      type: object
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Account" } }
        nextPage: { type: string }
    OrderPage:
      type: object
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Order" } }
        nextPage: { type: string }
    UsagePage:
      type: object
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Usage" } }
        nextPage: { type: string }
    ZuoraSubscriptionPage:
      type: object
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/ZuoraSubscription" } }
        nextPage: { type: string }
    Account:
      type: object
      properties:
        id: { type: string }
        accountNumber: { type: string }
        name: { type: string }
        currency: { type: string }
        balance: { type: number }
        billTo: { $ref: "#/components/schemas/Contact" }
        invoices: { type: array, items: { $ref: "#/components/schemas/Invoice" } }
    Contact:
      type: object
      properties:
        firstName: { type: string }
        lastName: { type: string }
        workEmail: { type: string }
    Invoice:
      type: object
      properties:
        invoiceNumber: { type: string }
        invoiceDate: { type: string }
        amount: { type: number }
        balance: { type: number }
        status: { type: string }
    Order:
      type: object
      properties:
        id: { type: string }
        orderNumber: { type: string }
        orderDate: { type: string }
        status: { type: string }
        createdDate: { type: string }
        accountId: { type: string }
        account: { $ref: "#/components/schemas/Account" }
        orderLineItems: { type: array, items: { $ref: "#/components/schemas/OrderLineItem" } }
        orderActions: { type: array, items: { $ref: "#/components/schemas/OrderAction" } }
    OrderLineItem:
      type: object
      properties:
        itemName: { type: string }
        quantity: { type: number }
        amount: { type: number }
    OrderAction:
      type: object
      properties:
        type: { type: string }
        subscription: { $ref: "#/components/schemas/ZuoraSubscription" }
    ZuoraSubscription:
      type: object
      properties:
        id: { type: string }
        name: { type: string }
        status: { type: string }
        ratePlans: { type: array, items: { $ref: "#/components/schemas/RatePlan" } }
    RatePlan:
      type: object
      properties:
        name: { type: string }
        ratePlanCharges: { type: array, items: { $ref: "#/components/schemas/RatePlanCharge" } }
    RatePlanCharge:
      type: object
      properties:
        name: { type: string }
        chargeType: { type: string }
        mRR: { type: number }
    Usage:
      type: object
      properties:
        id: { type: string }
        startDateTime: { type: string }
        quantity: { type: number }
        uOM: { type: string }
        subscriptionId: { type: string }
        account: { $ref: "#/components/schemas/Account" }
