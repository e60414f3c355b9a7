// Package access decides what a caller may read.
package access

// Caller is who sent a request. The zero value is a customer with no accounts,
// who may read the product catalog and nothing else.
type Caller struct {
	// Staff read the whole tenant.
	Staff bool
	// Subject names the caller for rate limits.
	Subject string
	// AccountIDs are the accounts whose rows a customer may read.
	AccountIDs []string
}
