//go:build interop

package deploy

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// object is the parts of a Pod, Job or Service that the tests act on.
type object struct {
	Kind     string
	Metadata metadata
	Spec     struct {
		Pod      podSpec `yaml:",inline"`
		Template pod
		Selector map[string]string
	}
}

type metadata struct {
	Name                string
	Labels, Annotations map[string]string
}

type pod struct {
	Metadata metadata
	Spec     podSpec
}

type podSpec struct {
	SecurityContext struct {
		FSGroup int `yaml:"fsGroup"`
	} `yaml:"securityContext"`
	Containers []container
}

type container struct {
	Image string
	Args  []string
	Env   []struct {
		Name      string
		ValueFrom struct {
			FieldRef struct {
				FieldPath string `yaml:"fieldPath"`
			} `yaml:"fieldRef"`
			SecretKeyRef struct{ Name, Key string } `yaml:"secretKeyRef"`
		} `yaml:"valueFrom"`
	}
	VolumeMounts []struct {
		MountPath string `yaml:"mountPath"`
	} `yaml:"volumeMounts"`
}

// manifest returns the object of one kind from a file in kubernetes/.
func manifest(t *testing.T, name, kind string) object {
	documents := yaml.NewDecoder(bytes.NewReader(testenv.Read(t, "deploy/kubernetes/"+name)))
	for {
		var o object
		err := documents.Decode(&o)
		if errors.Is(err, io.EOF) {
			t.Fatalf("%s has no %s", name, kind)
		}
		if must(t, err); o.Kind == kind {
			return o
		}
	}
}

func (o object) pod() pod {
	if o.Kind == "Pod" {
		return pod{o.Metadata, o.Spec.Pod}
	}
	return o.Spec.Template
}

var reference = regexp.MustCompile(`\$\$|\$\((\w+)\)`)

// resolve gives the container's environment and arguments as the kubelet would.
// sources has the values of the pod's fields by path, and of secrets by name/key.
func (c container) resolve(t *testing.T, sources map[string]string) (env map[string]string, args []string) {
	env = map[string]string{}
	for _, e := range c.Env {
		source := e.ValueFrom.FieldRef.FieldPath
		if secret := e.ValueFrom.SecretKeyRef; source == "" {
			source = secret.Name + "/" + secret.Key
		}
		if env[e.Name] = sources[source]; env[e.Name] == "" {
			t.Fatalf("%s comes from %s, which this pod does not have", e.Name, source)
		}
	}
	for _, arg := range c.Args {
		args = append(args, reference.ReplaceAllStringFunc(arg, func(text string) string {
			if text == "$$" {
				return "$"
			}
			value, defined := env[text[2:len(text)-1]]
			if !defined {
				t.Fatalf("Kubernetes would leave %s as it is in %s", text, arg)
			}
			return value
		}))
	}
	return env, args
}
