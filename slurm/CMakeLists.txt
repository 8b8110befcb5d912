add_module(slurm USES io/text)
