// Prints the distances between some vertices of a store: table STORE VERTEX...
#include <distoracle.h>

#include <iostream>
#include <memory>
#include <stdexcept>
#include <vector>

using Oracle = std::unique_ptr<distoracle_oracle, decltype(&distoracle_close)>;

static void check(distoracle_status status) {
  if (status != DISTORACLE_OK) throw std::runtime_error(distoracle_last_error());
}

static Oracle open_store(const char *path) {
  distoracle_oracle *oracle;
  check(distoracle_open(path, &oracle));
  return {oracle, distoracle_close};
}

int main(int count, char **arguments) try {
  if (count < 3) throw std::runtime_error("give a store and some vertices");
  const Oracle oracle = open_store(arguments[1]);
  const std::vector<const char *> names(arguments + 2, arguments + count);
  const size_t size = names.size();

  std::vector<double> cells(size * size);
  check(distoracle_matrix(oracle.get(), names.data(), size, names.data(), size, cells.data()));
  for (size_t row = 0; row < size; row++) {
    std::cout << names[row];
    for (size_t column = 0; column < size; column++) std::cout << ' ' << cells[row * size + column];
    std::cout << '\n';
  }
} catch (const std::exception &error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
