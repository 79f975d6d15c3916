package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load"
	"github.com/pwsim/pwsim/internal/tester/load/impair"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/ran"
)

// triggerMaxRate is as far as the serial numbers of one identifier go.
const triggerMaxRate = 1000

type loadFlags struct {
	opts               load.Options
	network            networkFlags
	outputs            outputFlags
	sbi                sbiFlags
	sbc                sbcFlags
	trigger            triggerFlags
	guard              guardFlags
	match              string
	reports            reportFiles
	thresholds, impair []string
	transport          string
	amfs               int
	embed, quiet       bool
}

func (l *loadFlags) register(cmd *cobra.Command) {
	l.opts.Plan = workload.DefaultPlan()
	f, p := cmd.Flags(), &l.opts.Plan
	f.SortFlags = false
	f.StringVar((*string)(&p.Workload), "workload", string(p.Workload), "warnings, setup, churn, restart, failure or observe")
	f.Float64Var(&p.Rate, "rate", p.Rate, "operations (warnings, reconnects or indications) to start each second")
	f.IntVar(&p.Burst, "burst", p.Burst, "start this many operations at once, at the same mean rate")
	f.DurationVar(&p.Duration, "duration", p.Duration, "how long the workload runs; with --find-max, how long the load is steady at each rate")
	f.IntVar(&p.Count, "warnings", 0, "send this many warnings, instead of --duration")
	f.DurationVar(&p.Ramp, "ramp", 0, "spread the nodes' first connections over this time")
	f.BoolVar(&p.FindMax, "find-max", false, "search for the highest rate at which no threshold breaks and no backlog builds")
	f.Float64Var(&p.MaxRate, "max-rate", p.MaxRate, "the highest rate that --find-max tries; unless given, 1000 with --trigger")

	f.StringVar((*string)(&p.Area), "area", string(p.Area), "what a warning's area lists: nodes, cells, tais or emergency-areas")
	f.IntVar(&p.AreaSize, "area-size", 0, "how many nodes, cells, TAIs or emergency areas a warning covers (default all)")
	f.StringVar((*string)(&p.Target), "target", string(p.Target), "how a request tells the core which nodes to reach: nodes, tais or all; SBc-AP has tais in place of nodes")
	f.StringVar((*string)(&p.Via), "via", string(p.Via), "which AMFs or MMEs get a warning: all, or rotate for one after another")
	f.IntVar(&p.Pages, "pages", p.Pages, "pages of text in a warning, 1 to 15")
	f.DurationVar(&p.Period, "period", p.Period, "a warning's repetition period")
	f.DurationVar(&p.Hold, "hold", 0, "time from a warning to its cancel (default about 3s, less if cells would fill up)")
	f.BoolVar(&p.NoResponses, "no-responses", false, "do not ask the core for the nodes' responses, and so measure its fan-out alone")

	f.DurationVar(&p.Late, "late", p.Late, "a delivery that takes longer is late")
	f.DurationVar(&p.Timeout, "timeout", p.Timeout, "a delivery that takes longer is lost")
	f.DurationVar(&p.SetupTimeout, "setup-timeout", p.SetupTimeout, "how long after the ramp all links must be up")
	f.StringSliceVar(&l.thresholds, "max", nil, "a `threshold` such as lost=0.1% or last_node.p99=250ms (repeatable; by default any fault fails)")
	l.reports.register(cmd)
	f.StringVar(&l.opts.ID, "run-id", "", "a `name` that the shards of one run share; merge checks it")
	f.BoolVarP(&l.quiet, "quiet", "q", false, "print no progress")

	l.network.register(cmd)
	l.network.registerMMEs(cmd)
	f.Lookup("type").Usage = "gnb, ng-enb or enb; eNBs need --mme or the embedded MME"
	f.StringArrayVar(&l.opts.SBIs, "sbi", nil, "the API root `URL` of each AMF, in their order (repeatable)")
	l.sbc.register(cmd)
	f.Lookup("sbc").Usage = "the SBc-AP `address` of each MME, in their order; iwf=ADDRESS is an AMF's PWS-IWF, in place of --sbi (repeatable)"
	l.trigger.register(cmd)
	f.StringVar(&l.match, "match", "", "what ties an arrival to its warning: key, serial or order (default key, or serial with --trigger)")
	f.BoolVar(&l.opts.AllowRealAlerts, "allow-real-alerts", false, "towards a core that is not pwsim's, allow --target all, and add no list of pwsim's cells to --area nodes")
	l.guard.register(cmd)
	f.BoolVar(&l.embed, "embedded", false, "run the AMFs and MMEs of the network file in this process")
	f.IntVar(&l.amfs, "amfs", 1, "number of embedded AMFs, or of MMEs with --type enb")
	f.StringVar(&l.transport, "transport", string(transport.SchemeMem), "N2 or S1 transport to the embedded core: mem, sctp+udp, sctp or sctp+raw")
	f.StringSliceVar(&l.impair, "impair", nil, "make the embedded core drop, delay, repeat, alter or misroute a `share` of deliveries, such as drop=5%")
	l.outputs.register(cmd, "off")
	l.sbi.register(cmd, "sbi-token")
}

// checkUse refuses a flag that would have no effect.
func (l *loadFlags) checkUse(cmd *cobra.Command, embedded bool) error {
	changed := cmd.Flags().Changed
	needs := func(met bool, what string, names ...string) error {
		if i := slices.IndexFunc(names, changed); i >= 0 && !met {
			return usagef("--%s needs %s", names[i], what)
		}
		return nil
	}
	kind := l.opts.Workload
	return cmp.Or(
		needs(kind == workload.Warnings, "--workload warnings", "warnings", "area", "area-size", "target", "via", "pages", "period", "hold", "no-responses", "match", "trigger", "trigger-cancel"),
		needs(kind != workload.Observe, "a workload other than observe, which sends nothing", "rate", "burst", "sbi", "sbc"),
		needs(changed("trigger"), "--trigger", "trigger-cancel"),
		needs(!changed("trigger"), "no --trigger, which never asks for responses", "no-responses"),
		needs(!l.opts.NoResponses, "notifications, which --no-responses turns off", "callback", "callback-url"),
		needs(!changed("trigger") || changed("trigger-cancel"), "--trigger-cancel, or nothing is cancelled", "hold"),
		needs(kind != workload.Setup, "a workload other than setup, whose pace is --ramp", "rate", "burst", "duration"),
		needs(l.opts.Count > 0, "a number above 0", "warnings"),
		needs(!changed("duration"), "no --duration: give one of them", "warnings"),
		needs(l.opts.FindMax, "--find-max", "max-rate"),
		needs(len(l.network.AMFs) == 0, "no --amf", "embedded"),
		needs(len(l.network.MMEs) == 0, "no --mme", "embedded"),
		needs(embedded, "the embedded AMF or MME", "transport", "impair", "amfs"),
		needs(l.network.file == "", "no network file, which names its own", "amfs"),
		needs(l.amfs >= 1 && l.amfs <= ran.AllAMFs, "a number from 1 to 32", "amfs"),
		needs(!slices.Contains(l.reports, "-") || l.outputs.events != "-" && l.outputs.pcap != "-", "stdout to itself", "report"),
	)
}

func (l *loadFlags) options(cmd *cobra.Command) (load.Options, error) {
	opts := l.opts
	opts.Client, opts.Callback = l.sbi.client(), l.sbi.callback
	trigger, err := l.trigger.parse(cmd, opts.Timeout, "area", "area-size", "target", "allow-real-alerts")
	if err != nil {
		return opts, err
	}
	if opts.SBcs, err = l.sbc.parse(cmd); err != nil {
		return opts, err
	}
	if trigger != nil {
		if opts.UseTrigger(trigger); !cmd.Flags().Changed("max-rate") {
			opts.MaxRate = max(triggerMaxRate, opts.Rate)
		}
	}
	if cmd.Flags().Changed("match") {
		opts.Match = cbcf.Match(l.match)
	}
	opts.Set = l.network.settings
	var shardErr error
	opts.Shard, shardErr = network.ParseShard(l.network.shard)
	maxErr := opts.SetThresholds(l.thresholds)
	shares, impairErr := impair.Parse(l.impair)
	embedded := l.embed || l.network.file == "" && len(l.network.AMFs)+len(l.network.MMEs) == 0
	err = cmp.Or(opts.Validate(), l.checkUse(cmd, embedded), shardErr, maxErr, input.About("--impair", impairErr))
	if err != nil {
		return opts, err
	}
	if embedded {
		opts.Embedded = &load.Embedded{Transport: transport.Scheme(l.transport), Impair: shares}
	}
	if embedded && l.network.file == "" {
		peers := slices.Repeat([]string{"mem://"}, l.amfs) // only their names are used
		// With a slice, enb means an ng-eNB, as it does with --amf.
		if strings.EqualFold(l.network.Type, "enb") && !cmd.Flags().Changed("sst") && !cmd.Flags().Changed("sd") {
			l.network.MMEs = peers
		} else {
			l.network.AMFs = peers
		}
	}
	if opts.Network, err = l.network.whole(cmd); err != nil {
		return opts, err
	}
	if cmd.Flags().Changed("target") && opts.Target == workload.TargetNodes && opts.OnlySBc() {
		return opts, usagef("--target nodes cannot be used on SBc-AP, where a stop names no node; leave it out, and --area picks the cells")
	}
	return opts, nil
}
