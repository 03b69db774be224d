package sparse

func supportedKernels() []kernelSet { return []kernelSet{portableKernels()} }
