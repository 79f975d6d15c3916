package web

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
)

// Client talks to the API of a running fleet. A request that the server turns
// down comes back as an *input.Error.
type Client struct {
	// Address is HOST:PORT or a URL.
	Address string
	Token   string
}

// Status asks about one node or, with "", all; for one key or, with nil, all.
func (c Client) Status(ctx context.Context, node string, key *dedupe.Key) (Status, error) {
	var query string
	if key != nil {
		query = fmt.Sprintf("?message_id=%d&serial=%d", key.MessageID, key.Serial)
	}
	if node == "" {
		return call[Status](ctx, c, http.MethodGet, "nodes"+query, nil)
	}
	status, err := call[NodeStatus](ctx, c, http.MethodGet, "nodes/"+url.PathEscape(node)+query, nil)
	return Status{Nodes: []NodeStatus{status}}, err
}

// Fault disturbs a node, and returns its status after that.
func (c Client) Fault(ctx context.Context, node string, fault FaultRequest) (NodeStatus, error) {
	body, err := json.Marshal(fault)
	if err != nil {
		return NodeStatus{}, err
	}
	return call[NodeStatus](ctx, c, http.MethodPost, "nodes/"+url.PathEscape(node)+"/faults", body)
}

// LinkFault disturbs links to an AMF or MME, or ends that.
func (c Client) LinkFault(ctx context.Context, amf string, fault LinkFaultRequest) (LinkFaultResult, error) {
	body, err := json.Marshal(fault)
	if err != nil {
		return LinkFaultResult{}, err
	}
	return call[LinkFaultResult](ctx, c, http.MethodPost, "amfs/"+url.PathEscape(amf)+"/faults", body)
}

func call[T Status | NodeStatus | LinkFaultResult](ctx context.Context, c Client, method, path string, body []byte) (result T, err error) {
	base := strings.TrimSuffix(c.Address, "/")
	if !strings.Contains(base, "://") {
		base = "http://" + base
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, base+"/api/v1/"+path, bytes.NewReader(body))
	if err != nil {
		return result, input.Mistake(input.Quote(c.Address)+" is not an address", "write HOST:PORT")
	}
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return result, fmt.Errorf("no pwsim answers at %s (%w); is one running with this --http?", base, errors.Unwrap(err))
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		return result, refusalOf(response)
	}
	if err := json.NewDecoder(response.Body).Decode(&result); err != nil {
		return result, fmt.Errorf("the answer from %s is not pwsim's: %w", base, err)
	}
	return result, nil
}

func refusalOf(response *http.Response) error {
	body, _ := io.ReadAll(io.LimitReader(response.Body, 1024)) // whatever came is better than nothing
	p := problem{Error: strings.TrimSpace(string(body))}
	_ = json.Unmarshal(body, &p) // the guard refuses in plain text
	if response.StatusCode >= http.StatusInternalServerError {
		return fmt.Errorf("%s: %s", response.Status, text.Printable(p.Error))
	}
	return input.Mistake(text.Printable(p.Error), "")
}
