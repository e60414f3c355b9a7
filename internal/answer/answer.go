// Package answer is a loaded operation as the executor sees it. The loader fills
// it and gqlgen's models read it, so that neither has to import the other.
package answer

import (
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/value"
)

// Row is an object at one place in the reply. None of its methods makes a call.
type Row interface {
	// TypeName is the object's name in the catalog.
	TypeName() string
	// Cell returns the value of the catalog's field with this index, or nil for null.
	Cell(index int) (*value.Cell, error)
	NodeID() (*value.Cell, error)
	PDFURL() (*value.Cell, error)
	// Field returns what was loaded for any other field: nil, a *value.Cell, a Row, a Page, a *Calendar, []Row, []Found or []Group.
	Field(field *ast.Field) (any, error)
}

// Calendar is the tenant's time zone, and the date there.
type Calendar struct{ TimeZone, Today string }

// Found is the answer to one key: a row, nil for a miss, or an error.
type Found struct {
	Row Row
	Err error
}

// Page is one page of a connection.
type Page interface {
	Len() int
	Row(i int) Row
	Cursor(i int) string
	// EndCursor is where the list goes on, or "".
	EndCursor() string
	HasNext() bool
	HasPrevious() bool
	TotalCount() (int, error)
	// Groups answers one of the connection's aggregate fields.
	Groups(field *ast.Field) ([]Group, error)
	// Incomplete is an error to report beside the rows, or nil.
	Incomplete() error
}

// Group is the sums of the rows that have the same period, keys, currency and unit. Those that are text are "" for none.
type Group struct {
	PeriodStart, Currency, Unit string
	Keys                        []*string
	Count                       int
	// Sums are plain decimals, by their field's name.
	Sums map[string]string
}
