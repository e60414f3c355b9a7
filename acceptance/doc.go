// Package acceptance tests the whole product: the real server, over HTTP, against the sample tenant.
// Its packages are one for each concern. What they share is in internal/gatewaytest.
package acceptance
