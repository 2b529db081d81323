# `make bench-peers`: xcmg beside other solvers, from Debian's packages. peer.h defines the cases.

PEER_CORES ?= 2
PEER_CASES ?= signorini-disc:3 inclusion-ellipse:3 hertz-sphere:1
# Too large for the solvers that factorise.
PEER_LARGE_CASES ?= fitted:300000
PACKAGES_bench-peers = libpetsc-real-dev coinor-libipopt-dev libsuitesparse-dev

PEERS = $(BUILD)/tests/bench/peers
PEER_PROGRAMS = $(addprefix $(PEERS)/,xcmg cholmod ipopt petsc)
system_headers = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I $(1)))

$(PEERS)/ipopt.o: TEST_FLAGS += $(call system_headers,ipopt)
$(PEERS)/petsc.o: TEST_FLAGS += $(call system_headers,petsc mpi)
$(PEERS)/cholmod: PEER_LIBS = -lcholmod
$(PEERS)/ipopt: PEER_LIBS = -lipopt
$(PEERS)/petsc: PEER_LIBS = $(shell pkg-config --libs petsc mpi)

$(PEER_PROGRAMS): %: %.o $(PEERS)/peer.o $(SUPPORT) $(STATIC)
	$(LINK) $^ $(PEER_LIBS) $(LIBS) -o $@

# The ranks talk through shared memory only. Open MPI does not run as root, so root becomes nobody.
UNPRIVILEGED = $(if $(filter 0,$(shell id -u)), \
    setpriv --reuid=65534 --regid=65534 --clear-groups env HOME=/nonexistent)
MPIRUN ?= $(UNPRIVILEGED) mpirun --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo \
    --use-hwthread-cpus
RUN_THREADED = OMP_NUM_THREADS=$(PEER_CORES) OPENBLAS_NUM_THREADS=$(PEER_CORES)
RUN_PETSC = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(MPIRUN) -n $(PEER_CORES) $(PEERS)/petsc

.PHONY: bench-peers peer-table
bench-peers: $(PEER_PROGRAMS) ## time xcmg beside PETSc, CHOLMOD and Ipopt
	$(call bench_block,peers,$(MAKE) -s --no-print-directory peer-table)

peer-table:
	@echo '| Case | Unknowns | Solver | Task | Iterations | Seconds | Energy error |'
	@echo '|---|--:|---|---|--:|--:|--:|'
	@set -e; for case in $(PEER_LARGE_CASES) $(PEER_CASES); do \
	    $(RUN_THREADED) $(PEERS)/xcmg $$case; \
	    $(RUN_PETSC) $$case $(PETSC_OPTIONS); \
	    case " $(PEER_LARGE_CASES) " in *" $$case "*) continue;; esac; \
	    $(RUN_THREADED) $(PEERS)/cholmod $$case; \
	    $(RUN_THREADED) $(PEERS)/ipopt $$case; \
	done
