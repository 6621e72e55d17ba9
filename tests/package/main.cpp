#include <iostream>

int faults_in_first_release();

int main() { std::cout << faults_in_first_release() << " faults\n"; }
