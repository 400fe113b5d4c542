# The generator has no option for these faults.
# An empty list in an upload is sent as the word "Array".
s/if (\$v === null)/if ($v === null || $v === [])/
# A download is read in pieces of 200 bytes, and loses the last if that is just "0".
s/while (\(\$chunk = \$data->read(200)\))/while ((\1) !== '')/
