// Package sample makes up the books of a small SaaS company.
package sample

import "time"

// LargeOrder is the number of the order with 140 lines.
const LargeOrder = "O-00000140"

// Row is a row as package sandbox describes it.
type Row = map[string]any

// Company returns the rows by catalog name.
func Company(*time.Location) map[string][]Row { return nil }
