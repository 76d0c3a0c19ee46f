// Package release has no code. Its tests keep the module's promises: imports
// follow the layout, and nothing that was released is changed or removed.
package release
