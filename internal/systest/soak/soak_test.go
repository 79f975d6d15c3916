//go:build soak

package soak

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/alertserver"
	"github.com/pwsim/pwsim/internal/tester/audit"
)

var (
	length = flag.Duration("length", 10*time.Minute, "no round begins after this time, once each disturbance has had one")
	only   = flag.String("only", "", "a regular expression that picks disturbances by name")
	keep   = flag.String("keep", "", "an empty directory in which to keep the logs")
)

// patience covers the last time that a CBCF sends its warnings again after an outage.
const patience = 2 * time.Minute

// soak is the test's side: the sender of alerts, and what the CBCF has told it.
type soak struct {
	*testing.T
	chain
	dir   string
	began time.Time
	// standing is on air from start to end, through every disturbance.
	standing alert
	// ended is the CBCF's last report on each warning, and cancelled those of them
	// that were cancelled while nothing was disturbed.
	ended, cancelled []alertserver.Warning
	// restartedBefore has, for each Update, the nodes whose cells restarted just before it.
	restartedBefore map[dedupe.Key][]string
}

func TestSoak(t *testing.T) {
	namespace := os.Getenv(insideVar)
	if namespace == "" {
		rerunInNamespaces(t)
		return
	}
	s := &soak{T: t, dir: cmp.Or(*keep, t.TempDir()), began: time.Now().UTC(), restartedBefore: map[dedupe.Key][]string{}}
	chosen, err := regexp.Compile(*only)
	if err != nil {
		t.Fatal(err)
	}
	losePackets(t, usualLoss)
	s.startChain(namespace)
	disturbances := slices.DeleteFunc(s.disturbances(), func(d disturbance) bool { return !chosen.MatchString(d.name) })
	if len(disturbances) == 0 {
		t.Fatalf("no disturbance matches %q", *only)
	}
	s.awaitLinks()
	s.standing = s.newAlert("Alert", "standing")
	s.mustPost(s.standing)

	t.Log("each process is given as MB resident/goroutines/descriptors")
	rounds := 0
	for ; rounds < len(disturbances) || time.Since(s.began) < *length; rounds++ {
		d := disturbances[rounds%len(disturbances)]
		recovery := s.runRound(rounds, d)
		var held []string
		for _, p := range s.all() {
			held = append(held, fmt.Sprint(p.name, " ", p.takeSample()))
		}
		t.Logf("%s %s, made good in %s: %s", time.Since(s.began).Round(time.Second), d.name, recovery.Round(time.Second), strings.Join(held, ", "))
	}
	s.cancel(s.standing)
	s.awaitOnAir()
	final := s.ran.scrape()
	for _, p := range s.all() {
		p.interrupt()
		p.checkFlat()
	}
	s.checkCounts(final, rounds)
}

// runRound takes an alert through an Update and a Cancel. The Update, and the restarts
// of some cells, come during the disturbance. It returns how long after its end every
// cell held the right warnings.
func (s *soak) runRound(i int, d disturbance) (recovery time.Duration) {
	viewer := s.stalledViewer([]string{"/metrics", "/api/v1/nodes"}[i%2])
	defer func() { _ = viewer.Close() }()
	first := s.newAlert("Alert", fmt.Sprint("alert-", i))
	update := s.newAlert("Update", fmt.Sprint("update-", i), first)
	s.mustPost(first)
	s.awaitReport(first, audit.Broadcasting)

	// These cells are reloaded in the ordinary way.
	early, late, rebooted := faultyNodes(3*i), faultyNodes(3*i+1), faultyNodes(3*i+2)
	s.fault(slices.Concat(early, late), `{"kind": "fail", "cells": [2]}`)
	s.fault(early, `{"kind": "restart", "cells": [2]}`)
	s.await("the CBCF to know of the failed cells", func() string {
		if states := s.report(first).States; states[audit.Failed] != len(late) || states[audit.Broadcasting] != allCells-len(late) {
			return fmt.Sprint("its cells are ", states)
		}
		return ""
	})

	d.begin()
	s.fault(late, `{"kind": "restart", "cells": [2]}`)
	s.fault(rebooted, `{"kind": "reboot"}`)
	posted := make(chan error, 1)
	go func() { posted <- s.post(s.standing, first, update) }()
	time.Sleep(d.lasts)
	d.end()
	end := time.Now()
	if err := <-posted; err != nil {
		s.Fatal(err)
	}
	s.awaitOnAir(s.standing, update)
	recovery = time.Since(end)

	s.awaitLinks()
	s.awaitReport(update, audit.Broadcasting)
	s.restartedBefore[keyOf(s.report(update))] = slices.Concat(late, rebooted)
	s.cancel(update)
	s.awaitOnAir(s.standing)
	s.ended = append(s.ended, s.report(first))
	return recovery
}

func (s *soak) cancel(a alert) {
	s.mustPost(s.newAlert("Cancel", "cancel-"+a.identifier, a))
	s.awaitReport(a, audit.Stopped)
	report := s.report(a)
	s.ended, s.cancelled = append(s.ended, report), append(s.cancelled, report)
}

// eventually waits until check finds nothing amiss.
func eventually(check func() (amiss string)) error {
	for deadline := time.Now().Add(patience); ; time.Sleep(time.Second) {
		if amiss := check(); amiss == "" {
			return nil
		} else if time.Now().After(deadline) {
			return errors.New(amiss)
		}
	}
}

func (s *soak) await(what string, check func() (amiss string)) {
	if err := eventually(check); err != nil {
		s.Fatalf("gave up waiting for %s: %v", what, err)
	}
}
