"""One fresh build, from a git URL by FetchContent: first the library alone, then the program."""

import shutil

import outside_project
from harness import ROOT, Case, main

AUTHOR = ("-c", "user.name=Bitlane", "-c", "user.email=", "-c", "commit.gpgsign=false")


class Clone(Case):
    def publish(self):
        """The URL of a repository of the tree as it is now, whether committed or not."""
        self.tool("git", "init", "-q", "--bare", "-b", "main", "origin")
        git = ("git", *AUTHOR, "--git-dir=origin", f"--work-tree={ROOT}")
        self.tool(*git, "add", "-A")
        self.tool(*git, "commit", "-q", "--no-verify", "-m", "Release")
        return (self.dir / "origin").as_uri()

    def test_a_project_fetches_the_library_and_may_ask_for_the_program(self):
        if not shutil.which("git"):
            self.skipTest("git is not installed")
        examples = self.dir / "out/_deps/bitlane-src/examples"
        built = self.dir / "out/_deps/bitlane-build"
        outside_project.build(self, examples / "firmware", f"-DFROM={self.publish()}",
                              "-DCMAKE_BUILD_TYPE=None", "-DCMAKE_C_FLAGS=-O0")
        self.assertEqual({path.name for path in built.glob("**/*.dir")}, {"bitlane_static.dir"})
        self.tool("cmake", "--install", "out", "--prefix", "prefix")
        self.assertFalse((self.dir / "prefix").exists())

        self.tool("cmake", "-B", "out", "-S", "outside", "-DBITLANE_PROGRAM=ON")
        self.tool("cmake", "--build", "out", "-j", 2)
        outside_project.run_main_job(self, (self.dir / "out/program.txt").read_text(), examples)
        self.assertEqual([path.name for path in built.glob("**/*.so")], ["libbitlane_exec.so"])


if __name__ == "__main__":
    main()
