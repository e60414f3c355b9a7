package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// meshClient is what a skilled user of Mesh writes for a workload. Mesh passes Zuora's parameters
// through, so the client chooses them, and joins what Zuora cannot expand.
type meshClient struct {
	request func(variables object) request
	// finish asks for the rest, and gives the data the gateway's shape.
	finish func(data, variables object, ask asker) (object, error)
}

type asker = func(request) (object, error)

// meshNames spells Zuora's parameters as Mesh's arguments.
var meshNames = strings.NewReplacer(".fields[]", "_fields"+meshBrackets, "[]", meshBrackets)

const meshBrackets = "_LEFT_SQUARE_BRACE__RIGHT_SQUARE_BRACE_"

var (
	meshOrderTable = meshNames.Replace(`query ($first: Int, $filter: String) {
  orders(pageSize: $first, filter[]: $filter, fields[]: "id,orderNumber,orderDate,status,createdDate",
         expand[]: ["account"], account.fields[]: "name,currency") {
    nodes: data { id orderNumber orderDate status createdDate account { name currency } }
    nextPage
  }
}`)
	meshOrderDetail = meshNames.Replace(`query ($first: Int, $filter: String) {
  orders(pageSize: $first, filter[]: $filter, fields[]: "id,orderNumber,orderDate,status",
         expand[]: ["orderlineitems", "orderactions.subscription.rateplans.rateplancharges"],
         orderlineitems.fields[]: "itemName,quantity,amount", orderactions.fields[]: "type",
         subscription.fields[]: "name,status", rateplans.fields[]: "name", rateplancharges.fields[]: "name,chargeType,mrr") {
    nodes: data {
      id orderNumber orderDate status
      orderLineItems { itemName quantity amount }
      orderActions { type subscription { name status ratePlans { name ratePlanCharges { name chargeType mrr: mRR } } } }
    }
  }
}`)
	// An expanded list cannot be sorted, so the usages are a second call, sent with the first.
	meshAccountPage = meshNames.Replace(`query ($number: String!, $filter: String) {
  account(key: $number, pageSize: 5, fields[]: "id,name,currency,balance", expand[]: ["billto", "invoices"],
          billto.fields[]: "firstName,lastName,workEmail", invoices.fields[]: "invoiceNumber,invoiceDate,amount,balance,status") {
    id name currency balance
    billTo { firstName lastName workEmail }
    invoices { invoiceNumber invoiceDate amount balance status }
  }
  usages(pageSize: 20, filter[]: $filter, sort[]: "startdatetime.DESC", fields[]: "startDateTime,quantity,uom") {
    nodes: data { startDateTime quantity uom: uOM }
  }
}`)
	meshUsageFeed = meshNames.Replace(`query ($first: Int, $filter: String) {
  usages(pageSize: $first, filter[]: $filter, fields[]: "id,startDateTime,quantity,uom,subscriptionId",
         expand[]: ["account"], account.fields[]: "name") {
    nodes: data { id startDateTime quantity uom: uOM subscriptionId account { name } }
  }
}`)
	meshSubscriptions = meshNames.Replace(`query ($filter: String) {
  subscriptions(pageSize: 99, filter[]: $filter, fields[]: "id,name,status") { nodes: data { id name status } }
}`)
	meshAccounts = meshNames.Replace(`query ($first: Int, $filter: String) {
  accounts(pageSize: $first, filter[]: $filter, fields[]: "id,accountNumber,name") { nodes: data { id accountNumber name } }
}`)
	meshOrders = meshNames.Replace(`query ($filter: String, $cursor: String) {
  orders(pageSize: 99, filter[]: $filter, cursor: $cursor, fields[]: "accountId,orderNumber,orderDate,status") {
    nodes: data { accountId orderNumber orderDate status }
    nextPage
  }
}`)
	meshBatch = meshNames.Replace(`batch%d: accounts(pageSize: 99, filter[]: $batch%[1]d, fields[]: "id,name,currency,balance") {
  nodes: data { id name currency balance }
}`)
)

var meshClients = map[string]meshClient{
	"Order table": {meshList(meshOrderTable), func(data, _ object, _ asker) (object, error) { return withPageInfo(data), nil }},

	"Order detail": {meshList(meshOrderDetail), func(data, _ object, _ asker) (object, error) {
		connect(data["orders"].(object)["nodes"], 10)
		return data, nil
	}},

	"Account page": {func(variables object) request {
		return request{meshAccountPage, object{"number": variables["number"], "filter": fmt.Sprint("accountnumber.EQ:", variables["number"])}}
	}, func(data, _ object, _ asker) (object, error) {
		connect(data["account"], 5)
		data["account"].(object)["usages"] = take(data, "usages")
		return data, nil
	}},

	"Usage feed": {meshList(meshUsageFeed), func(data, _ object, ask asker) (object, error) {
		usages := nodes(data["usages"])
		more, err := ask(request{meshSubscriptions, object{"filter": in("id", column(usages, "subscriptionId"))}})
		if err != nil {
			return nil, err
		}
		subscriptions := object{}
		for _, subscription := range nodes(more["subscriptions"]) {
			subscriptions[take(subscription, "id").(string)] = subscription
		}
		for _, usage := range usages {
			id, _ := take(usage, "subscriptionId").(string)
			usage["subscription"] = subscriptions[id]
		}
		return data, nil
	}},

	"Accounts with orders": {meshList(meshAccounts), func(data, _ object, ask asker) (object, error) {
		accounts, orders := nodes(data["accounts"]), map[any][]any{}
		for variables := (object{"filter": in("accountid", column(accounts, "id"))}); ; {
			page, err := ask(request{meshOrders, variables})
			if err != nil {
				return nil, err
			}
			for _, order := range nodes(page["orders"]) {
				owner := take(order, "accountId")
				orders[owner] = append(orders[owner], order)
			}
			if variables["cursor"] = page["orders"].(object)["nextPage"]; variables["cursor"] == nil {
				break
			}
		}
		for _, account := range accounts {
			account["orders"] = orders[account["id"]]
			connect(account, 5)
		}
		return data, nil
	}},

	"30 lookups": {func(variables object) request {
		return meshAccountsByID(slices.Collect(maps.Values(variables)))
	}, func(data, variables object, _ asker) (object, error) {
		accounts, aliased := byID(data), object{}
		for alias, id := range variables {
			aliased[alias] = accounts[id]
		}
		return aliased, nil
	}},

	"200 entities": {func(variables object) request {
		return meshAccountsByID(column(rows(variables["representations"]), "id"))
	}, func(data, variables object, _ asker) (object, error) {
		accounts, entities := byID(data), []any{}
		for _, key := range rows(variables["representations"]) {
			entities = append(entities, accounts[key["id"]])
		}
		return object{"_entities": entities}, nil
	}},
}

// withPageInfo gives a page of orders the gateway's pageInfo in place of Zuora's nextPage.
func withPageInfo(data object) object {
	orders := data["orders"].(object)
	next := take(orders, "nextPage")
	orders["pageInfo"] = object{"hasNextPage": next != nil, "endCursor": next}
	return data
}

func meshList(query string) func(object) request {
	return func(variables object) request {
		return request{query, object{"first": variables["first"], "filter": fmt.Sprint("updateddate.LT:", variables["until"])}}
	}
}

// meshAccountsByID asks for the accounts in parallel batches.
func meshAccountsByID(ids []any) request {
	var declared, fields string
	variables := object{}
	for i, batch := range slices.Collect(slices.Chunk(ids, 99)) {
		declared += fmt.Sprintf(" $batch%d: String", i)
		fields += fmt.Sprintf(meshBatch, i)
		variables[fmt.Sprint("batch", i)] = in("id", batch)
	}
	return request{fmt.Sprintf("query (%s) { %s }", declared, fields), variables}
}

func byID(batches object) map[any]any {
	found := map[any]any{}
	for _, batch := range batches {
		for _, row := range nodes(batch) {
			found[row["id"]] = row
		}
	}
	return found
}

// connect turns each list within the value into a connection of its first rows.
func connect(value any, first int) {
	switch value := value.(type) {
	case []any:
		for _, row := range value {
			connect(row, first)
		}
	case object:
		for name, field := range value {
			connect(field, first)
			if list, ok := field.([]any); ok {
				value[name] = object{"nodes": list[:min(first, len(list))]}
			}
		}
	}
}

func in(field string, values []any) string {
	var texts []string
	for _, value := range values {
		if text, ok := value.(string); ok && !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return field + ".IN:[" + strings.Join(texts, ",") + "]"
}

func nodes(connection any) []object { return rows(connection.(object)["nodes"]) }

func rows(list any) (all []object) {
	for _, row := range list.([]any) {
		all = append(all, row.(object))
	}
	return all
}

func column(rows []object, name string) (values []any) {
	for _, row := range rows {
		values = append(values, row[name])
	}
	return values
}

func take(row object, name string) any {
	value := row[name]
	delete(row, name)
	return value
}
