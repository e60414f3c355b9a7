//go:build tools

package main

// The code generator's dependencies, kept in go.mod.
import _ "github.com/99designs/gqlgen"
