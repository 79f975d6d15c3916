//go:build interop

package web

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// browser is a tab of headless Chromium.
type browser struct {
	*testing.T
	ctx context.Context
}

// browse opens the page. The test fails if a script throws or breaks the content policy.
func browse(t *testing.T, server *Server) browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.DisableGPU)
	for _, flag := range []string{"disable-quic", "disable-background-networking", "disable-component-update", "disable-sync"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	options = append(options, chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	// Not t.Context, which ends before the clean-up that closes the browser.
	ctx, stop := context.WithTimeout(context.Background(), 5*time.Minute)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, stopTab := chromedp.NewContext(ctx)
	b := browser{t, ctx}
	b.do(chromedp.EmulateViewport(1280, 900))
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for m, err := range messages {
			// Chromium also logs each request that pwsim refuses.
			if err == nil && (m.IsException() || m.Type == chromedp.ConsoleError) && !strings.Contains(m.Text, "Failed to load resource") {
				t.Errorf("console: %s", m.Text)
			}
		}
	}()
	t.Cleanup(func() {
		stopTab()
		stopBrowser()
		stop()
		<-done
	})
	b.do(chromedp.Navigate(server.URL()))
	return b
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	check(b, chromedp.Do(b.ctx, steps...))
}

func (b browser) click(selector string) { b.Helper(); b.do(chromedp.Click(chromedp.CSS(selector))) }

// press types into whatever has the focus.
func (b browser) press(keys ...string) { b.Helper(); b.do(chromedp.KeyEvent(strings.Join(keys, ""))) }

// await waits until an expression, as a string, matches a pattern, and returns the groups.
func (b browser) await(expression, pattern string) []string {
	b.Helper()
	wanted := regexp.MustCompile(pattern)
	for end := time.Now().Add(30 * time.Second); ; time.Sleep(30 * time.Millisecond) {
		got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
		check(b, err)
		if match := wanted.FindStringSubmatch(got); match != nil {
			return match
		}
		if time.Now().After(end) {
			b.Fatalf("%s is %q, which does not match %s", expression, got, pattern)
		}
	}
}

// see waits for text in a visible element.
func (b browser) see(selector, pattern string) []string {
	b.Helper()
	return b.await(fmt.Sprintf(`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent)`, selector), pattern)
}

// tabTo presses Tab until an element has the focus.
func (b browser) tabTo(selector string) {
	b.Helper()
	for range 60 {
		if b.await(fmt.Sprintf("document.activeElement.matches(%q)", selector), "true|false")[0] == "true" {
			return
		}
		b.press("\t")
	}
	b.Fatalf("Tab never reaches %s", selector)
}
