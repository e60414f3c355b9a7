package gateway_test

import (
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/rs/zerolog"

	"zuora-graphql/gateway"
)

// With no tenant in its settings, this gateway serves the sample tenant.
func Example() {
	// This stands in for the program's own sessions.
	users := map[string]gateway.Caller{"ann's session": {Subject: "ann", Staff: true}}
	quiet := zerolog.Nop()

	billing, err := gateway.New(gateway.Config{
		Settings:   map[string]string{"GATEWAY_GRAPHIQL": "false"},
		PathPrefix: "/billing",
		Logger:     &quiet,
		Identify: func(r *http.Request) (gateway.Caller, error) {
			if user, found := users[r.Header.Get("X-Session")]; found {
				return user, nil
			}
			return gateway.Caller{}, errors.New("not signed in")
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer billing.Close()
	mux := http.NewServeMux()
	mux.Handle("/billing/", billing)

	for _, session := range []string{"ann's session", "a stranger's"} {
		query := `{"query": "{ account(number: \"A00000001\") { accountNumber } }"}`
		request := httptest.NewRequest(http.MethodPost, "/billing/graphql", strings.NewReader(query))
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("X-Session", session)
		reply := httptest.NewRecorder()
		mux.ServeHTTP(reply, request)
		answer, _, _ := strings.Cut(reply.Body.String(), `,"extensions"`)
		fmt.Println(reply.Code, answer)
	}
	// Output:
	// 200 {"data":{"account":{"accountNumber":"A00000001"}}
	// 401 {"errors":[{"message":"You are not signed in. Sign in, then try again."
}
