package main

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strconv"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

type podSpec struct {
	Containers []struct{ Args []string }
}

type manifest struct {
	Spec struct {
		Pod                      podSpec `yaml:",inline"`
		Completions, Parallelism int
		Template                 struct{ Spec podSpec }
	}
}

// No cluster runs the manifests in a test, but they must not drift from the flags.
func TestManifestsUseFlagsThatExist(t *testing.T) {
	var commands []string
	for _, name := range []string{"amf", "load", "merge"} {
		documents := yaml.NewDecoder(bytes.NewReader(testenv.Read(t, "deploy/kubernetes/"+name+".yaml")))
		for {
			var m manifest
			if err := documents.Decode(&m); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatal(err)
			}
			for _, c := range slices.Concat(m.Spec.Pod.Containers, m.Spec.Template.Spec.Containers) {
				cmd, args, err := rootCommand().Find(c.Args)
				if err = errors.Join(err, cmd.ParseFlags(args)); err != nil {
					t.Fatalf("%s.yaml: %v", name, err)
				}
				commands = append(commands, cmd.Name())
				if f := cmd.Flag("shard"); f != nil && (f.Value.String() != strconv.Itoa(m.Spec.Completions) || m.Spec.Parallelism != m.Spec.Completions) {
					t.Errorf("--shard %s, with %d completions and %d at once", f.Value, m.Spec.Completions, m.Spec.Parallelism)
				}
			}
		}
	}
	if !slices.Equal(commands, []string{"amf", "load", "merge"}) {
		t.Errorf("the manifests run %v", commands)
	}
}
