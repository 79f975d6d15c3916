package report

import (
	"encoding/json"
	"fmt"
	"strings"
)

// maxEntries bounds what a file may have under each key, in all, and maxItems the
// entries of all its lists. An entry may take three octets in a file and a kilobyte
// in a page, and a histogram unpacks a thousandfold. What pwsim writes has fewer
// entries, or else passes the size of a file first.
var maxEntries = map[string]int{"steps": 10_000, "observed": 10_000, "flows": 150_000, "hdr": 2000}

const maxItems = 500_000

// checkSize counts the entries of a JSON text, before the memory for them is taken.
func checkSize(content string) error {
	type level struct {
		// key is that of a list, or an object's latest.
		key            string
		list, afterKey bool
	}
	d, open, counts, items := json.NewDecoder(strings.NewReader(content)), []level{{list: true}}, map[string]int{}, 0
	d.UseNumber()
	for t, err := d.Token(); err == nil; t, err = d.Token() {
		top := &open[len(open)-1]
		if t == json.Delim(']') || t == json.Delim('}') {
			open = open[:len(open)-1]
			continue
		}
		if key, isText := t.(string); isText && !top.list && !top.afterKey {
			top.key, top.afterKey = strings.ToLower(strings.ToUpper(key)), true // as package json folds them
			continue
		}
		if top.afterKey = false; top.list {
			items++
		}
		if most, bounded := maxEntries[top.key]; bounded && (top.list || top.key == "hdr") {
			if counts[top.key]++; counts[top.key] > most {
				return fmt.Errorf("the report has more than %d entries under %s", most, top.key)
			}
		}
		if items > maxItems {
			return fmt.Errorf("the report's lists have more than %d entries in all", maxItems)
		}
		if delimiter, opens := t.(json.Delim); opens {
			open = append(open, level{key: top.key, list: delimiter == '['})
		}
	}
	return nil
}
