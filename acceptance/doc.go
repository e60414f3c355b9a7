// Package acceptance tests the whole product: the real server, over HTTP, against the sample tenant.
package acceptance
