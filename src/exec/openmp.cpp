#include <omp.h>

#include "exec/executor.hpp"
#include "exec/shared_loops.hpp"

namespace lovasz::exec {
namespace {

class OpenMp final : public Executor {
 public:
  using Executor::Executor;

 private:
  // OpenMP's own tasks would not do for nested loops: LLVM's runtime leaves idle threads asleep.
  void run_each(std::uint64_t count, const Task& task) override {
    run_shared_loop(count, task, [&](const std::function<void()>& worker) {
      if (omp_in_parallel() != 0) {
#pragma omp taskloop grainsize(1) shared(worker)
        for (unsigned i = 0; i < threads(); ++i) worker();
        return;
      }
#pragma omp parallel num_threads(threads())
      worker();
    });
  }
};

}  // namespace

std::unique_ptr<Executor> make_openmp(unsigned threads) {
  return std::make_unique<OpenMp>(threads != 0 ? threads
                                               : static_cast<unsigned>(omp_get_max_threads()));
}

}  // namespace lovasz::exec
