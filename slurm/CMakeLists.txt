add_module(slurm OPTIMIZE 1 USES io/text)
