package dev.gatun.acceptance.harness;

import java.io.IOException;
import java.nio.file.Files;

/** {@code gatun load} on the file {@code x.yaml}, and what it leaves in {@code out}. */
public record LoadRun(Site site) {
    public Child start(Host host, String experiment) throws IOException {
        site.write("x.yaml", experiment);
        return host.gatun("load x.yaml --out out");
    }

    public Json report() throws IOException {
        return Json.parse(Files.readString(site.file("out/report.json")));
    }

    public String render(String page) throws Exception {
        String dom = site.local.run(
                "chromium --headless --no-sandbox --disable-gpu --disable-background-networking --user-data-dir=browser --dump-dom file://$PWD/"
                        + page);
        return dom.substring(0, dom.indexOf("<script"));
    }
}
