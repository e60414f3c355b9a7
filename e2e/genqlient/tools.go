//go:build tools

// Package genqlientproof keeps in go.mod what a generated client imports.
package genqlientproof

import _ "github.com/Khan/genqlient/graphql"
