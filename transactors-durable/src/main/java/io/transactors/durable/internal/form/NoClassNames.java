package io.transactors.durable.internal.form;

import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.KeyDeserializer;
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import java.lang.reflect.Type;

/** Keeps stored data from naming a class to load. */
final class NoClassNames extends BeanDeserializerModifier {
    private static final long serialVersionUID = 1L;

    @Override
    public JsonDeserializer<?> modifyDeserializer(
            DeserializationConfig config, BeanDescription bean, JsonDeserializer<?> reader) {
        refuseClasses(bean.getType());
        return reader;
    }

    @Override
    public KeyDeserializer modifyKeyDeserializer(DeserializationConfig config, JavaType type, KeyDeserializer reader) {
        refuseClasses(type);
        return reader;
    }

    private static void refuseClasses(JavaType type) {
        if (type.isTypeOrSubTypeOf(Type.class)) {
            throw new IllegalArgumentException("A " + type.getRawClass().getSimpleName()
                    + " would be stored as a class's name. Use an enum or a sealed interface.");
        }
    }
}
