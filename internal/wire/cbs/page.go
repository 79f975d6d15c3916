package cbs

import (
	"errors"
	"fmt"
)

// MaxPages is the most pages that a message has.
const MaxPages = 15

// Content is a count of pages, then each page followed by the number of its
// octets that are useful (TS 23.041 9.4.2.2.5).
const (
	pageOctets     = 82
	septetsPerPage = pageOctets * 8 / 7
)

type page struct {
	octets [pageOctets]byte
	useful int
}

func joinPages(pages ...page) []byte {
	content := append(make([]byte, 0, 1+len(pages)*(pageOctets+1)), byte(len(pages)))
	for _, p := range pages {
		content = append(append(content, p.octets[:]...), byte(p.useful))
	}
	return content
}

// splitPages ignores what follows the last page, as a phone does.
func splitPages(content []byte) ([]page, error) {
	if len(content) == 0 {
		return nil, errors.New("the content is empty")
	}
	count := int(content[0])
	if count < 1 || count > MaxPages {
		return nil, fmt.Errorf("the content's first octet is its number of pages, 1 to %d, but is %d", MaxPages, count)
	}
	if want := 1 + count*(pageOctets+1); len(content) < want {
		return nil, fmt.Errorf("the content has %d octets, but its page count of %d calls for %d", len(content), count, want)
	}
	pages := make([]page, count)
	for i := range pages {
		rest := content[1+i*(pageOctets+1):]
		pages[i] = page{[pageOctets]byte(rest), int(rest[pageOctets])}
		if pages[i].useful > pageOctets {
			return nil, fmt.Errorf("page %d claims %d useful octets, but a page has %d", i+1, pages[i].useful, pageOctets)
		}
	}
	return pages, nil
}
