package main

import (
	"context"
	"errors"
	"fmt"

	"zuora-graphql/internal/doctor"
	"zuora-graphql/internal/sampletenant"
)

func doctorCommand() command {
	return command{flags: newFlags("doctor"), summary: "Check the tenant's credentials, objects and behaviour.", run: runDoctor}
}

func runDoctor(ctx context.Context, in invocation) error {
	s, log, err := in.load()
	if err != nil {
		return err
	}
	for _, warning := range s.Warnings {
		log.Warn().Msg(warning)
	}
	config, stop, err := sampletenant.ClientConfig(s, nil, log)
	if err != nil {
		return err
	}
	defer stop()
	if s.Sandbox() {
		fmt.Fprintln(in.stdout, "Checking the sample tenant. For your own, set ZUORA_BASE_URL, ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET.")
	}
	if !doctor.Run(ctx, config, s.TimeZone, s.ExpandLists, in.stdout) {
		return errors.New("some checks failed")
	}
	return nil
}
