package cli

import (
	"context"
	"errors"
	"fmt"

	"zuora-graphql/internal/doctor"
	"zuora-graphql/internal/sampletenant"
	"zuora-graphql/internal/tenantfile"
)

func doctorCommand() command {
	flags, options := newFlags("doctor"), doctor.Options{Required: doctor.Required{}}
	flags.Func("require", "Fail if one of these is unavailable. `NAMES` are objects or features, with commas between them.", options.Required.Add)
	flags.BoolVar(&options.Verbose, "verbose", false, "Show Zuora's own reasons, which may quote the tenant's data.")
	return command{flags: flags, summary: "Check the tenant's credentials, objects and behaviour.", run: func(ctx context.Context, in invocation) error {
		return runDoctor(ctx, in, options)
	}}
}

func runDoctor(ctx context.Context, in invocation, options doctor.Options) error {
	s, log, err := in.load()
	if err != nil {
		return err
	}
	for _, warning := range s.Warnings {
		log.Warn().Msg(warning)
	}
	if s.TenantFile != "" {
		if options.TenantFile, err = tenantfile.Read(s.TenantFile); err != nil {
			return fmt.Errorf("GATEWAY_TENANT_FILE: %w", err)
		}
	}
	config, stop, err := sampletenant.ClientConfig(s, nil, log)
	if err != nil {
		return err
	}
	defer stop()
	if s.Sandbox() {
		fmt.Fprintln(in.stdout, "Checking the sample tenant. For your own, set ZUORA_BASE_URL, ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET.")
	}
	options.Config, options.TimeZone, options.TimeZoneUnset, options.ExpandLists = config, s.TimeZone, s.TimeZoneUnset, s.ExpandLists
	if !doctor.Run(ctx, options, in.stdout) {
		return errors.New("some checks failed")
	}
	return nil
}
