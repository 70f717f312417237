#include <omp.h>

#include "exec/executor.hpp"

namespace lovasz::exec {
namespace {

class OpenMp final : public Executor {
 public:
  using Executor::Executor;

 private:
  void run_each(std::uint64_t count, const Task& task) override {
    if (omp_in_parallel() != 0) {
#pragma omp taskloop grainsize(1) shared(task)
      for (std::uint64_t i = 0; i < count; ++i) task(i);
      return;
    }
#pragma omp parallel for schedule(dynamic, 1) num_threads(threads())
    for (std::uint64_t i = 0; i < count; ++i) task(i);
  }
};

}  // namespace

std::unique_ptr<Executor> make_openmp(unsigned threads) {
  return std::make_unique<OpenMp>(threads != 0 ? threads
                                               : static_cast<unsigned>(omp_get_max_threads()));
}

}  // namespace lovasz::exec
