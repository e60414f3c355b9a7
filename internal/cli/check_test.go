package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
)

type files map[string]string

var findingLine = regexp.MustCompile(`(?m)^(\S+:\d+:\d+: [A-Z_]+) \S.*$`)

// checked runs check in a folder of the files. It returns each line up to its code, and the exit status with its error.
func checked(t *testing.T, line string, content files, environ ...string) (findings []string, status int, err error) {
	t.Chdir(t.TempDir())
	for name, text := range content {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o644))
	}
	out, err := runLine(t, "check "+line, environ...)
	for _, match := range findingLine.FindAllStringSubmatch(out, -1) {
		findings = append(findings, match[1])
	}
	require.Len(t, findings, strings.Count(out, "\n"), out)
	if err != nil {
		status = ExitStatus(err)
	}
	return findings, status, err
}

func TestCheckReportsWhatAQueryLeavesOpen(t *testing.T) {
	for query, want := range map[string]string{
		`{ invoices { totalCount } }`:                                                  "NOT_IN_EFFECT",
		`{ invoices(inEffect: null) { totalCount } }`:                                  "",
		`{ invoices(first: 5) { nodes { amount } } }`:                                  "NOT_IN_EFFECT",
		`{ accounts { nodes { name } } }`:                                              "MORE_ROWS",
		`{ accounts(first: 5, scan: {name: {contains: "x"}}) { nodes { name } } }`:     "SHORT_PAGE",
		`{ ratePlanCharge(id: "x") { price } }`:                                        "PRICE_PERIOD TIERED_PRICE",
		`{ account(id: "A00000001") { name } }`:                                        "WRONG_KEY",
		`{ invoices(inEffect: true) { aggregate { sum { amount } } } }`:                "UNLABELLED_SUM",
		`{ orderLineItems(inEffect: true) { aggregate { currency sum { amount } } } }`: "UNLIKE_SUM",
		`query ($t: String!) { orderLineItems(inEffect: true, scan: {itemCategory: {eq: $t}}) { aggregate { currency sum { amount } } } }`: "",
		`{ accounts(filter: {status: {ne: "Cancelled"}}) { totalCount } }`:                                                                 "UNKNOWN_VALUE",
		`{ accounts(filter: {status: {in: ["Cancelled", "Canceled"]}}) { totalCount } }`:                                                   "",
		`{ accounts(filter: {status: {eq: "Dormant"}}) { totalCount } }`:                                                                   "",
		`{ account(id: "x") { nickname } }`:                                                                                                "GRAPHQL_VALIDATION_FAILED",
		`{ account(id: "x") { a: name a: id } }`:                                                                                           "GRAPHQL_VALIDATION_FAILED",
		`{ account(id: "x") { ...Nowhere } }`:                                                                                              "GRAPHQL_VALIDATION_FAILED",
		`{ account(id: "x") { name }`:                                                                                                      "GRAPHQL_PARSE_FAILED",
		`{ accounts(first: 501) { totalCount } }`:                                                                                          "BAD_USER_INPUT",
		`{ invoiceItems(inEffect: true) { totalCount } }`:                                                                                  "BAD_USER_INPUT",
		`{ accounts(first: 500) { nodes { contacts(first: 500) { nodes { id } } } } }`:                                                     "COST_LIMIT_EXCEEDED",

		`query ($e: Boolean!) { invoices(inEffect: $e) { totalCount } }`:                                                          "",
		`query ($e: Boolean = true) { invoices(inEffect: $e) { totalCount } }`:                                                    "",
		`query ($e: Boolean) { invoices(inEffect: $e) { totalCount } }`:                                                           "NOT_IN_EFFECT",
		`query ($s: String!) { payments(filter: {status: {eq: $s}}) { totalCount } }`:                                             "",
		`query ($s: String) { payments(filter: {status: {eq: $s}}) { totalCount } }`:                                              "NOT_IN_EFFECT",
		`query ($s: String!) { invoices(filter: {status: {eq: $s}}) { totalCount } }`:                                             "NOT_IN_EFFECT",
		`query ($n: Int) { accounts(first: $n) { nodes { id } } }`:                                                                "MORE_ROWS",
		`query ($s: InvoiceScan!) { accounts(scan: {invoices: {some: $s}}) { totalCount } }`:                                      "NOT_IN_EFFECT",
		`query ($id: ID) { subscription(id: $id) { status } }`:                                                                    "OTHER_VERSIONS",
		`query ($n: String) { subscription(number: $n) { status } }`:                                                              "",
		`query ($id: ID!) { node(nodeId: $id) { ... on ZuoraSubscription { cmrr } } }`:                                            "OTHER_VERSIONS",
		`query ($r: [_Any!]!) { _entities(representations: $r) { ... on Account { invoices { totalCount } } } }`:                  "NOT_IN_EFFECT",
		`query ($a: Boolean!, $b: Boolean!) { payments(first: 5) @include(if: $a) { nodes { amount status @include(if: $b) } } }`: "NOT_IN_EFFECT",

		`query ($id: ID, $number: String) { account(id: $id, number: $number) { name } }`:                                                                                               "",
		`query ($f: InvoiceItemFilter, $sort: InvoiceItemSort, $n: Int!, $c: String!) { invoiceItems(inEffect: true, filter: $f, sort: $sort, last: $n, before: $c) { nodes { id } } }`: "",
		`query ($g: [InvoiceConnectionGroupField!], $k: InvoiceConnectionGroupField!, $p: InvoiceConnectionPeriodField!, $ids: [ID!]!, $or: [InvoiceScan!]) {
			invoices(inEffect: true, scan: {id: {in: $ids}, or: $or}) { a: aggregate(groupBy: $g) { count } b: aggregate(groupBy: [$k], period: {field: $p}) { count } } }`: "",
		`query ($name: String!, $names: [String!], $all: [CustomFieldFilter!]) {
			a: accounts(first: 1, filter: {customFields: [{name: $name, eq: "x"}]}) { nodes { customFields(names: $names) b: customFields(names: [$name]) } }
			b: accounts(filter: {customFields: $all}) { totalCount } customObjects(name: $name) { totalCount } }`: "",
		`query ($to: Date!, $at: DateTime!, $v: SubscriptionVersions!) { account(number: "A1") {
			usageTotals(from: "2026-01-01", to: $to) { uom quantity } billingPreview(targetDate: $to) { invoiceItems { chargeName } }
			subscriptions(versions: $v, activeOn: $to, filter: {updatedDate: {gt: $at}}) { totalCount } } }`: "",
	} {
		findings, status, _ := checked(t, "q.graphql", files{"q.graphql": query})
		assert.Equal(t, want, regexp.MustCompile(`\S+: `).ReplaceAllString(strings.Join(findings, " "), ""), query)
		assert.Equal(t, min(len(want), 1), status, query)
	}
}

func TestCheckTakesTheCallerAndTheSettings(t *testing.T) {
	query := files{"q.graphql": "query ($who: ID) {\n  accounts(first: 1) { nodes { createdById balance } }\n  billingRuns(inEffect: true) { totalCount }\n" +
		"  mine: accounts(scan: {updatedById: {eq: $who}}) { totalCount }\n}"}
	findings, _, _ := checked(t, "q.graphql", query)
	assert.Empty(t, findings)
	findings, _, _ = checked(t, "--customer q.graphql", query, "GATEWAY_CUSTOMER_HIDE=Account.balance")
	assert.Equal(t, []string{"q.graphql:2:32: FORBIDDEN", "q.graphql:2:44: FORBIDDEN", "q.graphql:3:3: FORBIDDEN", "q.graphql:4:3: FORBIDDEN"}, findings)
	findings, _, _ = checked(t, "q.graphql", query, "GATEWAY_MAX_DEPTH=2")
	assert.Equal(t, []string{"q.graphql:1:1: COST_LIMIT_EXCEEDED"}, findings)
	findings, _, _ = checked(t, "q.graphql --gateway-type-prefix Acme", files{"q.graphql": `query ($id: ID!) { node(nodeId: $id) { ... on AcmeAccount { invoices { totalCount } } } }`})
	assert.Equal(t, []string{"q.graphql:1:61: NOT_IN_EFFECT"}, findings)
}

func TestCheckFindsFragmentsInOtherFilesHoweverTheyAreSaved(t *testing.T) {
	const pages = "# Café ☕\nquery A { account(id: \"é\") { ...Owed } }\n\nquery B($f: RefundFilter = {id: {eq: \"}\"}}) {\n\trefunds(filter: $f) { totalCount }\n  account(id: \"x\") { ...Owed }\n}\n"
	const parts = "fragment Unused on Account { name } fragment Owed on Account {\n  ...Named\n  invoices { totalCount }\n}\nfragment Named on Account { name }"
	for name, save := range map[string]func(string) string{
		"plain": strings.Clone,
		"CRLF":  strings.NewReplacer("\n", "\r\n").Replace,
		"CR":    strings.NewReplacer("\n", "\r").Replace,
		"BOM":   func(text string) string { return "\uFEFF" + text },
		"UTF-16": func(text string) string {
			encoded, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
			require.NoError(t, err)
			return encoded
		},
	} {
		findings, status, err := checked(t, "pages.gql parts.graphql ./pages.gql", files{"pages.gql": save(pages), "parts.graphql": save(parts)})
		assert.Equal(t, []string{"pages.gql:5:2: NOT_IN_EFFECT", "parts.graphql:3:3: NOT_IN_EFFECT"}, findings, name)
		assert.Equal(t, 1, status, name)
		assert.EqualError(t, err, "2 problems in 2 operations", name)
	}
}

func TestCheckTakesAFilesOwnFragmentAndDoesNotGuessBetweenOthers(t *testing.T) {
	const use, good, bad = `{ account(id: "x") { ...F } } `, `fragment F on Account { name }`, `fragment F on Account { invoices { totalCount } }`
	findings, _, _ := checked(t, "a.graphql b.graphql", files{"a.graphql": use + good, "b.graphql": bad})
	assert.Empty(t, findings)
	findings, _, _ = checked(t, "a.graphql b.graphql c.graphql", files{"a.graphql": use, "b.graphql": good, "c.graphql": good + "\n"})
	assert.Empty(t, findings)
	findings, _, _ = checked(t, "a.graphql b.graphql c.graphql", files{"a.graphql": use, "b.graphql": good, "c.graphql": bad})
	assert.Equal(t, []string{"a.graphql:1:25: GRAPHQL_VALIDATION_FAILED"}, findings)
}

func TestCheckPlacesFindingsInAManifest(t *testing.T) {
	const document = `"query A {\r\n  account(id: \"é\u00e9\ud83d\ude00\") { invoices { totalCount } } }"`
	for name, manifest := range map[string]string{
		"ids.json": "{\"é\": \"{ __typename }\",\n\"a\": " + document + "}",
		"apollo":   "{\"format\": \"apollo-persisted-query-manifest\", \"version\": 1, \"operations\": [\n{\"id\": \"a\", \"body\": " + document + "}]}",
	} {
		_, line, _ := strings.Cut(manifest, "\n")
		before, _, _ := strings.Cut(line, "invoices")
		findings, _, _ := checked(t, name, files{name: manifest})
		assert.Equal(t, []string{fmt.Sprintf("%s:2:%d: NOT_IN_EFFECT", name, len([]rune(before))+1)}, findings)
	}
	findings, _, _ := checked(t, "m.json", files{"m.json": `{"a": "{ a", "b": ""}`})
	assert.Equal(t, []string{"m.json:1:11: GRAPHQL_PARSE_FAILED", "m.json:1:20: GRAPHQL_VALIDATION_FAILED"}, findings)
}

func TestCheckExitsWith2WhereItCannotCheck(t *testing.T) {
	content := files{
		"good.graphql": `{ __typename }`, "empty.graphql": "", "comment.graphql": "# later\n", "fragment.graphql": "fragment F on Account { id }",
		"latin.graphql": "# caf\xe9\n{ __typename }", "empty.json": "{}", "broken.json": `{"a": `, "page.tsx": "const a = 1",
	}
	for line, want := range map[string]string{
		"":                                   "name the .graphql files",
		"good.graphql missing.graphql":       "missing.graphql: no such file",
		"missing.graphql empty.graphql":      "empty.graphql: the file is empty",
		"comment.graphql":                    "comment.graphql: the file is empty",
		"fragment.graphql":                   "only fragments",
		"latin.graphql":                      "latin.graphql is not UTF-8",
		"empty.json":                         "empty.json: the manifest is empty",
		"broken.json":                        "broken.json: line 1 is not valid JSON",
		"page.tsx":                           "write a manifest",
		".":                                  "is a directory",
		"good.graphql --gateway-max-rows=-1": "GATEWAY_MAX_ROWS",
	} {
		findings, status, err := checked(t, line, content)
		assert.Empty(t, findings, line)
		assert.Equal(t, 2, status, line)
		assert.ErrorContains(t, err, want, line)
	}
}

func TestEveryRecipeAndGraphiQLExamplePassesCheck(t *testing.T) {
	page := manual(t)[filepath.Join("docs", "recipes.md")]
	forCustomers, _, _ := strings.Cut(page, "## For staff")
	examples := fenced(manual(t)["README.md"], "graphql")
	for _, example := range readPages(t, "gateway/internal/graphiql/examples/*.graphql") {
		examples = append(examples, example)
	}
	for flags, queries := range map[string][]string{"": append(fenced(page, "graphql"), examples...), "--customer": fenced(forCustomers, "graphql")} {
		require.Greater(t, len(queries), 15)
		findings, _, err := checked(t, flags+" all.graphql", files{"all.graphql": strings.Join(queries, "\n")})
		assert.NoError(t, err, "%s %v", flags, findings)
	}
}

func BenchmarkCheck500Operations(b *testing.B) {
	recipes := fenced(manual(b)[filepath.Join("docs", "recipes.md")], "graphql")
	var text strings.Builder
	for i := range 500 {
		text.WriteString(strings.Replace(recipes[i%len(recipes)], "query ", fmt.Sprint("query N", i), 1))
	}
	path := filepath.Join(b.TempDir(), "all.graphql")
	require.NoError(b, os.WriteFile(path, []byte(text.String()), 0o644))
	for b.Loop() {
		require.NoError(b, run(b.Context(), []string{"check", path}, nil, io.Discard, io.Discard))
	}
}
