//go:build !amd64 || purego

package dense

func widest() instructionSet { return portable }
