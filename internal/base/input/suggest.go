package input

import (
	"fmt"
	"strings"
)

// Suggest returns the remedy for a word that is none of the choices: the
// nearest one, if any is near, and what there is to choose from.
func Suggest(word string, choices []string) string {
	const mostShown = 30
	list := "use " + strings.Join(choices[:min(len(choices), mostShown)], ", ")
	if len(choices) > mostShown {
		list += fmt.Sprintf(" or one of %d more", len(choices)-mostShown)
	}
	if near, ok := Nearest(word, choices); ok {
		return fmt.Sprintf("did you mean %q? Otherwise %s", near, list)
	}
	return list
}

// Nearest finds the choice of which word may be a misspelling.
func Nearest(word string, choices []string) (string, bool) {
	const longest = 64
	if len(word) > longest {
		return "", false
	}
	best, least := "", min(len(word)/3, 3)+1
	word = strings.ToLower(word)
	for _, choice := range choices {
		lower := strings.ToLower(choice)
		if max(len(word)-len(lower), len(lower)-len(word)) >= least {
			continue
		}
		if d := distance(word, lower); d < least {
			best, least = choice, d
		}
	}
	return best, best != ""
}

// distance counts the insertions, deletions, changes and swaps from a to b.
func distance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range len(b) {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
