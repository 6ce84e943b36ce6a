# The long runs of docs/development.md. None is part of `make test`.
.PHONY: fuzz soak jcstress

# FUZZ_SECONDS is for each target, and ONLY names some of them.
FUZZ_SECONDS ?= 300
fuzz:
	@scripts/install-packages build
	@$(WITH_JDK) $(MVN) --quiet package -DskipTests -Pfuzz,test-libraries -pl perf,tests/node -am
	@tests/fuzz $(FUZZ_SECONDS) $(ONLY)

MINUTES ?= 30
soak:
	@scripts/install-packages build
	@$(WITH_JDK) $(MVN) --quiet package -DskipTests -Ptest-libraries -pl perf,tests/node,tests/acceptance -am
	@tests/soak $(MINUTES)

# A short mode. For one of jcstress's own, say MODE="-m default". ONLY is a regular expression for the tests' names.
MODE ?= -f 1 -fsm 1 -iters 3 -time 500 -sc false -af NONE -jvmArgs "-ea -XX:+UseSerialGC"
jcstress:
	@scripts/install-packages build
	@$(WITH_JDK) $(MVN) --quiet package -Dmaven.test.skip -pl tests/jcstress -am
	@$(WITH_JDK) cd tests/jcstress/target && "$$home/bin/java" -cp "classes:lib/*" org.openjdk.jcstress.Main \
		$(MODE) -r report -t "$(or $(ONLY),dev.gatun)"
