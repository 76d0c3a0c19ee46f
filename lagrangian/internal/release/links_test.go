package release

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The coverage table and the indexes lead by links, which a rename would break silently.
func TestLinksLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob(filepath.Join(root, "docs/*.md"))
	if err != nil || len(pages) == 0 {
		t.Fatal("no pages: ", err)
	}
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, link := range matches("", `\]\(([^:)\s]+)\)`, string(text)) {
			path, anchor, _ := strings.Cut(link, "#")
			if path = filepath.Join(filepath.Dir(page), path); strings.HasPrefix(link, "#") {
				path = page
			}
			target, err := os.ReadFile(path)
			if err != nil || (anchor != "" && !hasHeading(string(target), anchor)) {
				t.Errorf("%s: the link %s leads nowhere", filepath.Base(page), link)
			}
		}
	}
}

// hasHeading looks in Markdown or in a notebook's JSON. Viewers differ in how
// they spell anchors, so only letters and digits count.
func hasHeading(text, anchor string) bool {
	ignored := regexp.MustCompile(`%[0-9a-f]{2}|[^a-z0-9]`)
	bare := func(s string) string { return ignored.ReplaceAllString(strings.ToLower(s), "") }
	return slices.ContainsFunc(matches("", `(?m)^(?:\s*")?#+ (.*?)(?:\\n",?|")?$`, text), func(heading string) bool { return bare(heading) == bare(anchor) })
}
