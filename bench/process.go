package main

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// process is a child that serves HTTP on loopback.
type process struct {
	url     string
	command *exec.Cmd
	exited  chan struct{}
}

// startProcess runs the command with a free address in GATEWAY_ADDR, and waits until it answers.
// The child inherits no environment, so every setting that is not given has its default.
func startProcess(logFile string, env []string, name string, arguments ...string) (*process, error) {
	address, err := freeAddress()
	if err != nil {
		return nil, err
	}
	return startProcessAt(address, logFile, env, name, arguments...)
}

func freeAddress() (string, error) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer free.Close()
	return free.Addr().String(), nil
}

func startProcessAt(address, logFile string, env []string, name string, arguments ...string) (*process, error) {
	log, err := os.Create(logFile)
	if err != nil {
		return nil, err
	}
	defer log.Close()

	p := &process{url: "http://" + address, command: exec.Command(name, arguments...), exited: make(chan struct{})}
	p.command.Env = append([]string{"GATEWAY_ADDR=" + address}, env...)
	p.command.Stdout, p.command.Stderr = log, log
	if err := p.command.Start(); err != nil {
		return nil, fmt.Errorf("%w (bench/run.sh builds what is needed)", err)
	}
	go func() {
		_ = p.command.Wait()
		close(p.exited)
	}()

	for deadline := time.After(time.Minute); ; {
		if reply, err := http.Get(p.url + "/healthz"); err == nil {
			reply.Body.Close()
			return p, nil
		}
		select {
		case <-p.exited:
			return nil, fmt.Errorf("%s ended at once: see %s", name, logFile)
		case <-deadline:
			p.stop()
			return nil, fmt.Errorf("%s did not answer in a minute: see %s", name, logFile)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (p *process) stop() {
	_ = p.command.Process.Kill()
	<-p.exited
}

// usage is what a process has taken so far, in all its threads.
type usage struct {
	cpu             time.Duration
	rssMiB, peakMiB float64
}

func (p *process) usage() (usage, error) { return usageOf(p.command.Process.Pid) }

func usageOf(pid int) (usage, error) {
	folder := fmt.Sprint("/proc/", pid)
	stat, err := os.ReadFile(folder + "/stat")
	if err != nil {
		return usage{}, err
	}
	// After the name in brackets, the 12th and 13th fields are user and system time, in hundredths of a second.
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	user, _ := strconv.Atoi(fields[11])
	system, _ := strconv.Atoi(fields[12])

	status, err := os.ReadFile(folder + "/status")
	if err != nil {
		return usage{}, err
	}
	rss, rssErr := figure(status, "VmRSS:")
	peak, peakErr := figure(status, "VmHWM:")
	return usage{time.Duration(user+system) * 10 * time.Millisecond, rss / 1024, peak / 1024}, errors.Join(rssErr, peakErr)
}

// figure returns the number on the line that starts with the name.
func figure(text []byte, name string) (float64, error) {
	for line := range strings.Lines(string(text)) {
		if fields := strings.Fields(line); len(fields) > 1 && fields[0] == name {
			return strconv.ParseFloat(fields[1], 64)
		}
	}
	return 0, fmt.Errorf("no figure for %s", name)
}
