"""The pipeline's stages. Each reads its params, calls the library and writes its outputs."""
