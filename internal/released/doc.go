// Package released checks the working tree against baselines of what was released.
// It holds only tests. docs/compatibility.md says what they promise and how to run them.
package released
