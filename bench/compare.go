package main

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// difference is a place where two answers part.
type difference struct {
	// path is like "/orders/nodes/3/status".
	path      string
	want, got any
}

func (d difference) Error() string {
	return fmt.Sprintf("%s is %.200s, not %.200s", d.path, fmt.Sprint(d.got), fmt.Sprint(d.want))
}

func differences(path string, want, got any) (found []difference) {
	switch want := want.(type) {
	case object:
		if got, ok := got.(object); ok && maps.EqualFunc(want, got, func(_, _ any) bool { return true }) {
			for name := range want {
				found = append(found, differences(path+"/"+name, want[name], got[name])...)
			}
			return found
		}
	case []any:
		if got, ok := got.([]any); ok && len(want) == len(got) {
			for i := range want {
				found = append(found, differences(path+"/"+strconv.Itoa(i), want[i], got[i])...)
			}
			return found
		}
	default:
		if want == got {
			return nil
		}
	}
	return []difference{{path, want, got}}
}

// agree checks a peer's data against the gateway's. Cursors are each server's own, and the peers' decimals are floats.
func agree(gateway, peer any) error {
	for _, d := range differences("", gateway, peer) {
		text, isText := d.want.(string)
		number, err := strconv.ParseFloat(text, 64)
		sameNumber := err == nil && d.got == number
		bothCursors := strings.HasSuffix(d.path, "/endCursor") && isText && d.got != nil
		if !sameNumber && !bothCursors {
			return d
		}
	}
	return nil
}

// faultCodes are the errors that a fault at Zuora may become.
var faultCodes = []string{"UPSTREAM_ERROR", "UPSTREAM_TIMEOUT", "UPSTREAM_UNAVAILABLE", "THROTTLED"}

// rightOrCoded checks that a reply differs from the fault-free data only by nulls that its errors account for.
func rightOrCoded(want any, got reply, codes ...string) error {
	failed := map[string]bool{}
	for _, e := range got.Errors {
		if !slices.Contains(codes, e.Extensions.Code) {
			return fmt.Errorf("an error has the code %q: %s", e.Extensions.Code, e.Message)
		}
		// A null rises from a failed field that cannot hold one.
		path := ""
		failed[path] = true
		for _, step := range e.Path {
			path += fmt.Sprint("/", step)
			failed[path] = true
		}
	}
	for _, d := range differences("", want, got.Data) {
		if d.got != nil || !failed[d.path] {
			return d
		}
	}
	return nil
}
