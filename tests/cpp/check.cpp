// Runs the tests whose file or name contains the argument, or all of them.
#include "check.hpp"

#include <iostream>
#include <utility>
#include <vector>

namespace check {

static std::vector<std::pair<std::string, void (*)()>>& tests() {
  static std::vector<std::pair<std::string, void (*)()>> all;
  return all;
}

bool add_test(const char* file, const char* name, void (*body)()) {
  const std::string path = file;
  tests().emplace_back(path.substr(path.find_last_of("/\\") + 1) + ": " + name, body);
  return true;
}

void fail(const char* file, int line, const std::string& what) {
  throw std::logic_error(std::string(file) + ":" + std::to_string(line) + ": " + what);
}

}  // namespace check

int main(int argc, char** argv) {
  int passed = 0, failed = 0;
  for (const auto& [name, body] : check::tests()) {
    if (argc > 1 && name.find(argv[1]) == std::string::npos) continue;
    try {
      body();
      ++passed;
    } catch (const std::exception& error) {
      std::cout << "FAILED " << name << "\n  " << error.what() << std::endl;
      ++failed;
    }
  }
  std::cout << passed << " passed, " << failed << " failed\n";
  return failed > 0 || passed == 0;
}
