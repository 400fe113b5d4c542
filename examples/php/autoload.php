<?php
// Loads the client with Debian's Guzzle. With Composer, require client/vendor/autoload.php instead.

require 'GuzzleHttp/autoload.php';

spl_autoload_register(function (string $class): void {
    $path = __DIR__ . '/client/lib/' . strtr(substr($class, strlen('Annotate\\')), '\\', '/') . '.php';
    if (str_starts_with($class, 'Annotate\\') && is_file($path)) {
        require $path;
    }
});
