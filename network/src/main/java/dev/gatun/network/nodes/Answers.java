package dev.gatun.network.nodes;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import org.jspecify.annotations.Nullable;

/** Reads the JSON with which a node answers a query. */
public final class Answers {
    private Answers() {}

    /** Null if the field is missing or null. */
    public static @Nullable String text(JsonObject object, String name) {
        JsonElement value = object.get(name);
        return value == null || value.isJsonNull() ? null : value.getAsString();
    }
}
