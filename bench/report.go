package main

import (
	"cmp"
	"debug/buildinfo"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
)

const page = "docs/performance.md"

// section is a part of the report. Its text starts with its heading.
type section struct{ heading, text string }

// printTable prints a Markdown section. The header's cells are separated by " | ".
func (r *run) printTable(title, method, header string, rows [][]any) {
	heading := "## " + title + "\n"
	var text strings.Builder
	fmt.Fprintln(&text, heading)
	if method != "" {
		fmt.Fprintf(&text, "%s\n\n", method)
	}
	fmt.Fprintf(&text, "| %s |\n|%s\n", header, strings.Repeat(" --- |", strings.Count(header, "|")+1))
	for _, row := range rows {
		for _, cell := range row {
			switch cell := cell.(type) {
			case time.Duration:
				fmt.Fprintf(&text, "| %.1f ", milliseconds(cell))
			case float64:
				fmt.Fprintf(&text, "| %.1f ", cell)
			default:
				fmt.Fprintf(&text, "| %v ", cell)
			}
		}
		text.WriteString("|\n")
	}
	fmt.Println(&text)
	r.sections = append(r.sections, section{heading, text.String()})
}

func (r *run) writePage() error {
	text, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	return os.WriteFile(page, []byte(withSections(string(text), r.sections)), 0o644)
}

// withSections puts each section in place of the one with its heading, if the text has one.
func withSections(text string, sections []section) string {
	for _, s := range sections {
		before, rest, found := strings.Cut(text, "\n"+s.heading)
		if !found {
			continue
		}
		text = before + "\n" + s.text
		if next := strings.Index(rest, "\n## "); next >= 0 {
			text += rest[next:]
		}
	}
	return text
}

func (r *run) printSetting() {
	processor := runtime.GOARCH
	cpus, _ := os.ReadFile("/proc/cpuinfo")
	if model := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(cpus); model != nil {
		processor = string(model[1])
	}
	memory, _ := os.ReadFile("/proc/meminfo")
	kib, _ := figure(memory, "MemTotal:")
	rows := [][]any{{"Machine", fmt.Sprintf("%s, %d cores, %.0f GiB, Linux", processor, runtime.NumCPU(), kib/(1<<20))}}

	if build, err := buildinfo.ReadFile(r.binary); err == nil {
		rows = append(rows, []any{"Gateway", build.Main.Version + ", " + build.GoVersion})
	}
	if version, err := exec.Command("node", "--version").Output(); err == nil {
		rows = append(rows, []any{"Node", strings.TrimSpace(string(version))})
	}
	var peers struct{ Dependencies, OptionalDependencies map[string]string }
	if manifest, err := os.ReadFile(filepath.Join(peersFolder, "package.json")); err == nil && json.Unmarshal(manifest, &peers) == nil {
		maps.Copy(peers.Dependencies, peers.OptionalDependencies)
		for _, name := range slices.Sorted(maps.Keys(peers.Dependencies)) {
			rows = append(rows, []any{name, peers.Dependencies[name]})
		}
	}
	r.printTable("Hardware and versions", "", "Part | Version", rows)
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

func percentile[T cmp.Ordered](values []T, percent int) T {
	return slices.Sorted(slices.Values(values))[(len(values)-1)*percent/100]
}

func median[T cmp.Ordered](values []T) T { return percentile(values, 50) }
