// What every process pays for each batch of a count, whoever drew it.
#include <fmt/format.h>

#include "engine/findings.hpp"
#include "sampling/processes.hpp"

int main() {
  using namespace reckon;
  constexpr int batches = 5000;
  for (const int variables : {0, 1000, 100000}) {
    const std::string bytes = packed(Counted{-1, Marginals(variables, {0.25, 0.75})});
    Batches total;
    const int count = variables > 1000 ? batches / 50 : batches;
    const Stopwatch watch;
    for (int i = 0; i < count; ++i) {
      Counted batch;
      std::string_view left = bytes;
      unpack(batch, left);
      total.add(batch, 1);
    }
    fmt::print("{:>6} marginals: {:>7} bytes, unpacked and merged in {:.2f} us\n", variables,
               bytes.size(), 1e6 * watch.seconds() / count);
  }
}
