// Command bench measures the gateway and its peers against the sandbox tenant, on
// loopback, and prints Markdown. It needs Linux. bench/run.sh builds what it starts.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"net/http"
	"os"
	"runtime"
	"strings"
	"time"

	"zuora-graphql/bench/workloads"
	"zuora-graphql/zuora/sandbox"
)

const peersFolder = "bench/peers"

// run is one benchmark: its settings, and the verdicts so far.
type run struct {
	binary, logs     string
	duration, warmUp time.Duration
	rounds, clients  int
	workloads        []workloads.Workload
	targets          [][]any
	missed           bool
}

var parts = map[string]func(*run) error{
	"calls": (*run).calls,
	"crowd": (*run).crowd,
	"load":  (*run).load,
	"scale": (*run).scale,
}

func main() {
	serveTenantIfAsked(http.NewServeMux())

	r := &run{workloads: workloads.All(sandbox.New(sandbox.Options{}))}
	chosen := flag.String("parts", "calls,crowd,load,scale", "what to measure")
	soak := flag.Bool("soak", false, "run the soak instead of the parts")
	flag.StringVar(&r.binary, "gateway", "bin/zuora-graphql", "the gateway's binary")
	flag.StringVar(&r.logs, "logs", "bin/bench-logs", "the folder for the servers' logs")
	flag.DurationVar(&r.duration, "duration", 0, "the length of a round of load (default 5s), or of the soak (default 1m)")
	flag.DurationVar(&r.warmUp, "warm-up", 15*time.Second, "load on each server before its first round")
	flag.IntVar(&r.rounds, "rounds", 5, "rounds of load on each server")
	flag.IntVar(&r.clients, "clients", 32, "clients at once under load")
	flag.Parse()

	if err := r.start(*soak, strings.Split(*chosen, ",")); err != nil {
		fmt.Fprintf(os.Stderr, "bench: %v\n", err)
		os.Exit(1)
	}
}

func (r *run) start(soak bool, chosen []string) error {
	if runtime.GOOS != "linux" {
		return errors.New("CPU time and memory are read from /proc, which needs Linux")
	}
	if r.rounds < 1 || r.clients < 1 || r.duration < 0 || flag.NArg() > 0 {
		return errors.New("-rounds, -clients and -duration must be positive, and there are no other arguments: see -help")
	}
	for _, name := range chosen {
		if parts[name] == nil {
			return fmt.Errorf("there is no part called %q: see -help", name)
		}
	}
	if err := os.MkdirAll(r.logs, 0o755); err != nil {
		return err
	}
	if soak {
		r.duration = cmp.Or(r.duration, time.Minute)
		return r.soak()
	}

	r.duration = cmp.Or(r.duration, 5*time.Second)
	r.printSetting()
	for _, name := range chosen {
		if err := parts[name](r); err != nil {
			return fmt.Errorf("%s: %w (logs are in %s)", name, err, r.logs)
		}
	}
	r.printTargets()
	return nil
}
